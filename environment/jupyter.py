# JupyterLab's settings.
import bleach
from nbconvert.filters.strings import _get_default_css_sanitizer

c = get_config()
c.ServerApp.allow_root = True
c.ServerApp.jpserver_extensions = {"jupyter_lsp": False}
c.MappingKernelManager.default_kernel_name = "stochlab"
c.KernelSpecManager.allowed_kernelspecs = {"stochlab"}
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
c.LabApp.extension_manager = "readonly"

TAGS = "h1 h2 h3 h4 h5 h6 p br hr div span pre img small sub sup del table thead tbody tr th td details summary"
ATTRIBUTES = {"*": ["class", "id", "style"], "a": ["href", "title"], "img": ["src", "alt", "width"]}


def clean_html(html):
    """The export is sanitised by default, and nbconvert's own list allows no heading and no table header."""
    return bleach.clean(
        html if isinstance(html, str) else html.decode(),
        tags={*bleach.ALLOWED_TAGS, *TAGS.split()},
        attributes=ATTRIBUTES,
        css_sanitizer=_get_default_css_sanitizer(),
    )


c.HTMLExporter.filters = {"clean_html": clean_html}
c.HTMLExporter.template_file = "stochlab.html.j2"
