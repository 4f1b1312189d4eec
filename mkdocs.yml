site_name: pgcompile
site_description: Exact network reliability and model counting by knowledge compilation

theme:
  name: readthedocs
  # Highlighting would fetch its script from another site.
  highlightjs: false

nav:
  - Home: index.md
  - Start:
      - Guide: guide.md
      - Conventions: conventions.md
      - Rare failures: failures.md
      - Command line: command-line.md
      - File formats: formats.md
  - Use:
      - Queries: queries.md
      - Systems: systems.md
      - Saved files: saved-files.md
      - Circuits: circuits.md
      - Bounds and sampling: bounds.md
      - The perturbative method: perturbative.md
      - Paths: paths.md
      - Plots: plots.md
  - Inside:
      - The reach engine: reach.md
      - The search engine: search.md
      - Limits: limits.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
      - Contributing: contributing.md
  - API reference: api.md

validation:
  omitted_files: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            # Read the source and import nothing: the kernels need not be compiled.
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            filters: ["!^_"]
            members_order: source
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
