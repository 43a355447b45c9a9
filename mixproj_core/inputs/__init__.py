"""Turn what users pass in Python into checked arrays on one grid."""
