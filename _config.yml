title: Epidemic models, recomputed
author: The epilib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "build", "docs", "benchmarks", "tests", "README.md", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: cache  # book/_ext/execute.py empties and refills it in every build
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]
  myst_dmath_double_inline: true

html:
  use_multitoc_numbering: false

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: epilib.tex

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - epilib.display.what_if.extension
  local_extensions:
    alt_text: book/_ext
    execute: book/_ext
    pdf: book/_ext
    plain_markdown: book/_ext
    repository: book/_ext
    sbml_downloads: book/_ext
  config:
    language: en
    html_static_path: [book/_static]
    html_domain_indices: false
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      navbar_persistent: []  # otherwise search appears twice and the phone menu is dead
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      fvset: \fvset{fontsize=\footnotesize}  # 88 characters fit on a line
      extraclassoptions: openany
      preamble: \setlength{\tymin}{65pt}  # a narrow column still holds a whole word
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
    autodoc_member_order: bysource
    autodoc_typehints: none
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_execution_show_tb: true
    nb_mime_priority_overrides:
      - [latex, image/png, 1]
