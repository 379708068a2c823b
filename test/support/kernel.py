# Runs batches of cells in one kernel, and prints what came back as JSON. A batch's cells are sent together.
import atexit, json, sys, time
from jupyter_client.manager import start_new_kernel

manager, client = start_new_kernel(kernel_name="stochlab", startup_timeout=300)
atexit.register(manager.shutdown_kernel, now=True)
for line in sys.stdin:
    request = json.loads(line)
    if "inspect" in request:
        print(json.dumps(client.inspect(request["inspect"], reply=True, timeout=300)["content"]), flush=True)
        continue
    cells = {client.execute(code): {"outputs": []} for code in request["cells"]}
    states, stopped = [], None
    while states.count("idle") < len(cells):
        message = client.get_iopub_msg(timeout=300)
        kind, content, cell = message["msg_type"], message["content"], cells.get(message["parent_header"].get("msg_id"))
        if cell is None or kind == "execute_input":
            continue
        if kind == "status":
            states.append(content["execution_state"])
            continue
        cell["outputs"].append({"type": kind, **content})
        if not stopped and "STOP" in content.get("text", ""):
            time.sleep(0.3)
            stopped = time.time()
            manager.interrupt_kernel()
    while any("status" not in cell for cell in cells.values()):
        reply = client.get_shell_msg(timeout=300)
        if reply["msg_type"] == "execute_reply":
            cells[reply["parent_header"]["msg_id"]]["status"] = reply["content"]["status"]
    print(json.dumps({"cells": list(cells.values()), "states": states}), flush=True)
