"""Name the formats that are not read, and say how to export them."""

import re
from pathlib import Path

_JCAMP = "a JCAMP-DX spectrum; export each as two columns of CSV, and list them in a manifest"
_PRISM = "a GraphPad Prism project; in Prism, export the data table as CSV"
# Each key lists the endings of one format.
_READ_BY_PANDAS = {
    ".sav .zsav .por": "an SPSS file; in SPSS, choose File > Export > CSV Data",
    ".dta": "a Stata file; in Stata, use export delimited",
    ".sas7bdat .xpt": "a SAS file; in SAS, use PROC EXPORT with DBMS=CSV",
    ".xls .xlsb .ods .numbers": "a kind of workbook that is not read; save it as .xlsx or .csv",
    ".h5 .hdf5 .nc": "an HDF5 or NetCDF file; open it with xarray or h5py, and pass the array "
    "in Python or save it with numpy.savez()",
    ".feather .arrow": "an Arrow file; save it as .parquet",
    ".json .jsonl": "JSON, which has no standard layout for curves; export it as CSV",
}
_OTHER_FORMATS = {
    ".rds .rda .rdata": "an R data file; in R, export it with write.csv()",
    ".pkl .pickle .joblib .pt": "a pickle, which is never opened because it can run code; "
    "save the data with numpy.savez() or DataFrame.to_csv()",
    ".c3d": "a C3D recording; export each trial as .mot, .trc or CSV, and list them in a manifest",
    ".edf .bdf .fif .set .vhdr": "a raw recording; cut it into epochs with MNE, and pass the "
    "Epochs to compare() in Python",
    ".jdx .dx .jcamp": _JCAMP,
    ".pzfx .pzf .prism": _PRISM,
    ".zip .tar .7z .bz2 .xz": "an archive; unpack it first",
}
_SIGNATURES = {
    rb"\s*##TITLE=": _JCAMP,
    rb"(?s).{0,300}<GraphPadPrismFile": _PRISM,
    rb"\*\* CONVERTED FROM|(?s:.*)\nSTART\t\d+\s+(LEFT|RIGHT)": "an EyeLink recording; in Data "
    "Viewer, export a sample report, which is in long form",
}
BY_PANDAS = "if pandas can open it, pass the DataFrame to read_study() in Python"


def ending(path: Path) -> str:
    """Return the ending of a file's name in lower case, looking past .gz."""
    return Path(path.name.removesuffix(".gz")).suffix.lower()


def refuse_by_name(path: Path) -> None:
    """Refuse a folder, or a file whose ending is that of a format that is not read."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder; list its files and their groups in a manifest table")
    for endings, advice in _READ_BY_PANDAS.items():
        if ending(path) in endings.split():
            raise ValueError(f"{path}: {advice}; or, {BY_PANDAS}")
    for endings, advice in _OTHER_FORMATS.items():
        if ending(path) in endings.split():
            raise ValueError(f"{path}: {advice}")


def refuse_by_signature(path: Path, head: bytes) -> None:
    """Refuse a text file whose first bytes are those of a format that is not read."""
    for signature, advice in _SIGNATURES.items():
        if re.match(signature, head):
            raise ValueError(f"{path}: {advice}")
