title: "fecund: five fertility papers, recomputed"
author: The fecund developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, book/chapters, data, src, tests]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: "off"  # `fecund book` runs them with papermill first

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  use_issues_button: false
  use_repository_button: false
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions:
    - fecund.book.extension
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    add_module_names: false
    toc_object_entries: false
    napoleon_use_ivar: true
    default_role: code
    myst_heading_anchors: 3
    html_static_path: [book/static]
    html_css_files: [book.css]
    html_title: fecund
