"""Settings of the site: python -m sphinx -W docs SITE. Building it needs no network."""

import re
import warnings

import mne

import neo_physio

project = "mne-physio"
release = neo_physio.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "numpydoc",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
]
# Copy only the commands of an example that shows their output.
copybutton_exclude = ".linenos, .gp, .go"
exclude_patterns = ["tutorials"]
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False
html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["tables.css"]
html_js_files = ["tables.js"]
html_sidebars = {page: [] for page in ("index", "troubleshooting", "upgrading")}
html_show_copyright = html_show_sourcelink = False
html_theme_options = {
    "header_links_before_dropdown": 6,
    "secondary_sidebar_items": {"*": ["page-toc"], "auto_tutorials/*": []},
}
mne.set_log_level("warning")
# Without the paths of the computer that builds the site.
warnings.formatwarning = lambda message, *_, **__: f"Warning: {str(message).split(': ', 1)[-1]}\n"


def link_to_built_tutorials(app, page, source):
    """Let the Markdown link to the scripts, and the site to their pages."""
    script = r"\]\((\.\./)?tutorials/(\w+)\.py\)"
    source[0] = re.sub(script, r"](\1auto_tutorials/\2.rst)", source[0])


def setup(app):
    app.connect("source-read", link_to_built_tutorials)


sphinx_gallery_conf = {
    "examples_dirs": "tutorials",
    "gallery_dirs": "auto_tutorials",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
}
