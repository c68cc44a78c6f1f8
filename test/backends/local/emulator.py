"""fakesnow on a free loopback port. Prints the port, then each login and statement, as lines of JSON.

fakesnow lets anyone in and knows few session parameters, so this front checks the password against $PASSWORD,
and has ALTER SESSION do nothing. SQL that fakesnow crashes on fails as a statement, not as a request to be retried.
"""

import gzip
import json
import os
import socket

import uvicorn
from fakesnow.server import app as fakesnow
from starlette.requests import Request
from starlette.responses import JSONResponse


def report(**fields):
    print(json.dumps(fields), flush=True)


async def front(scope, receive, send):
    request = Request(scope, receive)
    body = await request.body()
    zipped = request.headers.get("Content-Encoding") == "gzip"
    if request.url.path.endswith("/login-request"):
        login = json.loads(gzip.decompress(body) if zipped else body)
        if login["data"].get("PASSWORD") != os.environ["PASSWORD"]:
            refusal = {"success": False, "code": "390100", "message": "Incorrect username or password was specified."}
            return await JSONResponse({**refusal, "data": {}})(scope, receive, send)
        report(login={"user": login["data"]["LOGIN_NAME"], **request.query_params})
        login["data"]["SESSION_PARAMETERS"]["nop_regexes"] = ["ALTER SESSION"]
        body = gzip.compress(json.dumps(login).encode()) if zipped else json.dumps(login).encode()
    elif request.url.path.endswith("/query-request"):
        report(sql=json.loads(gzip.decompress(body) if zipped else body)["sqlText"])

    async def replay():
        return {"type": "http.request", "body": body}

    async def answer(message):
        await send({**message, "status": 200} if message.get("status") == 500 else message)

    await fakesnow(scope, replay, answer)


listener = socket.create_server(("127.0.0.1", 0))
report(port=listener.getsockname()[1])
uvicorn.Server(uvicorn.Config(front, lifespan="off", log_level="critical")).run([listener])
