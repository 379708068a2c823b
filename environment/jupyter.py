# JupyterLab's settings.
import atexit
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from jupyter_client.kernelspec import get_kernel_spec
from jupyterlab.commands import get_app_dir

c = get_config()
c.ServerApp.allow_root = True
c.ServerApp.jpserver_extensions = {"jupyter_lsp": False}
c.MappingKernelManager.default_kernel_name = "stochlab"
c.KernelSpecManager.allowed_kernelspecs = {"stochlab"}
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
c.LabApp.extension_manager = "readonly"


def figure_script():
    """The library's script that fits figures to their space, by the Node that runs the kernel."""
    node, kernel = get_kernel_spec("stochlab").argv[:2]
    code = "process.stdout.write(require('../dist/plot.js').figureScript())"
    return subprocess.check_output([node, "-e", code], cwd=Path(kernel).parent, encoding="utf-8")


def pages_with(script):
    """A folder with JupyterLab's own page and that script. A notebook's outputs may run none until it is trusted."""
    folder = tempfile.mkdtemp(prefix="stochlab-page-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    page = Path(get_app_dir(), "static", "index.html").read_text("utf-8")
    added = "{% raw %}<script>" + script + "</script>{% endraw %}</head>"
    Path(folder, "index.html").write_text(page.replace("</head>", added), "utf-8")
    return folder


SCRIPT = figure_script()
c.LabApp.templates_dir = pages_with(SCRIPT)

TAGS = {
    *"a b blockquote br code del details div em h1 h2 h3 h4 h5 h6 hr i img li ol p pre small span".split(),
    *"strong sub summary sup table tbody td th thead tr ul".split(),
}
ATTRIBUTES = {"*": {"class", "id"}, "a": {"href", "title"}, "img": {"src", "alt", "width"}}


def clean_html(html):
    """The export is sanitised by default, and nbconvert's own list allows no heading and no table header."""
    text = html.decode() if isinstance(html, bytes) else str(html)
    # Python 3.10 gets an older nbconvert, which brings another sanitiser.
    if sys.version_info < (3, 11):
        import bleach

        return bleach.clean(text, tags=TAGS, attributes=ATTRIBUTES)
    from turbohtml.clean import Policy, Sanitizer

    attributes = {tag: frozenset(names) for tag, names in ATTRIBUTES.items()}
    return Sanitizer(Policy(tags=frozenset(TAGS), attributes=attributes)).sanitize(text)


c.HTMLExporter.filters = {"clean_html": clean_html, "figure_script": lambda _: SCRIPT}
c.HTMLExporter.template_file = "stochlab.html.j2"
