site_name: tamis
site_description: A faster engine for pydantic
site_dir: .build/site
# Links to `page.html` also work when the site is opened from the disk.
use_directory_urls: false

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The hook adds index.md, contributing.md, licence.md and the pages of the API reference.
hooks: [scripts/site_pages.py]

nav:
  - Home: index.md
  - The engine:
      - switching.md
      - comparing.md
      - benchmarking.md
      - guide.md
      - serialization.md
      - errors.md
      - error-types.md
  - What tamis adds:
      - drafts.md
      - explaining.md
      - fastapi.md
      - files.md
      - formats.md
      - dumps.md
      - writing-files.md
      - check.md
      - dask.md
      - models.md
      - rules.md
      - dates.md
      - messages.md
  - What to expect:
      - compatibility.md
      - versions.md
      - performance.md
      - limits.md
      - platforms.md
  - API reference: []
  - Development:
      - contributing.md
      - design.md
      - Licence: licence.md

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey

extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
