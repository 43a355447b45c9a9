title: Testing curves by mixed Gaussian projections
author: the mixproj contributors, after Najman and Svarc
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build"]
bibtex_bibfiles: [book/references.bib]

# No cached mode notices a change in mixproj_core. "inline" also evaluates the numbers in the prose.
execute:
  execute_notebooks: inline
  eval_regex: "^.*$"
  timeout: 900
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  favicon: book/_static/favicon.svg
  use_repository_button: false
  use_issues_button: false
  use_multitoc_numbering: true

launch_buttons:
  binderhub_url: ""

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    mixproj_site: book/_ext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    default_role: literal
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: [] # the theme already has a search box in the sidebar
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    nb_code_prompt_hide: Hide code
    nb_code_prompt_show: Show code
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_ipywidgets_js: {} # widgets need a kernel, and their scripts would come from a CDN
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nitpick_ignore_regex: [["py:.*", ".*"]] # type names in docstrings are prose, not links
