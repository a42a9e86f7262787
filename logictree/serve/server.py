"""The page's web server. It listens on loopback, and answers only its own page with its own token."""

import asyncio
import errno
import json
import re
import secrets
from collections.abc import Callable
from importlib import resources
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler

from logictree.problems import InputError
from logictree.serve.workshop import BadRequest, Workshop

HOST = "127.0.0.1"
# Any port, since an SSH tunnel may give another. A name that merely resolves here is someone else's page.
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")
WAIT_SECONDS = 20  # for news, before the page is told that there is none
MAX_REQUEST_BYTES = 2**16


class _Guarded(RequestHandler):
    def set_default_headers(self) -> None:
        self.nonce = secrets.token_urlsafe(16)
        own = f"script-src 'nonce-{self.nonce}'; style-src 'nonce-{self.nonce}'; connect-src 'self'"
        rest = "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        self.set_header("Content-Security-Policy", f"default-src 'none'; {own}; {rest}")
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        headers = self.request.headers
        host = headers.get("Host", "")
        if not _OUR_HOST.fullmatch(host) or headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise HTTPError(403)
        token = self.get_query_argument("token", "")
        if not secrets.compare_digest(token.encode(), self.settings["token"].encode()):
            raise HTTPError(403)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        advice = "Open the whole address that `logictree serve` printed, with its token.\n"
        self.finish(advice if status_code == 403 else f"Error {status_code}\n")

    def log_exception(self, kind: Any, error: Any, traceback: Any) -> None:
        if not isinstance(error, HTTPError):
            super().log_exception(kind, error, traceback)

    @property
    def workshop(self) -> Workshop:
        return self.settings["workshop"]


class _Page(_Guarded):
    def get(self) -> None:
        page, style, script = (
            resources.files(__package__).joinpath(f"page.{kind}").read_text("utf-8")
            for kind in ("html", "css", "js")
        )
        script += resources.files("logictree.figures").joinpath("hover.js").read_text("utf-8")
        page = page.replace("<!--style-->", f'<style nonce="{self.nonce}">{style}</style>')
        self.finish(page.replace("<!--script-->", f'<script nonce="{self.nonce}">{script}</script>'))


class _State(_Guarded):
    async def get(self) -> None:
        """Answers once the state is other than the one that the page has."""
        news: asyncio.Event = self.settings["news"]
        if self.get_query_argument("after", "") == str(self.workshop.number):
            try:
                await asyncio.wait_for(news.wait(), WAIT_SECONDS)
            except (TimeoutError, asyncio.CancelledError):  # the second when the server stops
                self.set_status(204)
                return
        self.finish(self.workshop.state())


class _Command(_Guarded):
    async def post(self) -> None:
        try:
            command = json.loads(self.request.body)
        except (ValueError, RecursionError):
            raise HTTPError(400) from None
        try:
            self.finish(await asyncio.wrap_future(self.workshop.submit(command)))
        except BadRequest:
            raise HTTPError(400) from None
        except InputError as error:
            self.finish({"refused": [str(problem) for problem in error.problems]})


class _Missing(_Guarded):
    def prepare(self) -> None:
        super().prepare()
        raise HTTPError(404)


async def serve(workshop: Workshop, port: int, listening: Callable[[str], None]) -> None:
    """Runs until cancelled. Port 0 is any that is free."""
    try:
        sockets = bind_sockets(port, HOST)
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        raise OSError(f"port {port} {reason}; give another, or leave --port out") from None
    token, news, loop = secrets.token_urlsafe(32), asyncio.Event(), asyncio.get_running_loop()
    application = Application(
        [("/", _Page), ("/state", _State), ("/command", _Command)],
        default_handler_class=_Missing,
        log_function=lambda _: None,  # the usual log would print the token
        token=token,
        workshop=workshop,
        news=news,
    )
    server = HTTPServer(application, max_body_size=MAX_REQUEST_BYTES)
    server.add_sockets(sockets)

    def wake() -> None:
        news.set()
        news.clear()

    try:
        with workshop.running(lambda: loop.call_soon_threadsafe(wake)):
            listening(f"http://{HOST}:{sockets[0].getsockname()[1]}/?token={token}")
            await asyncio.Event().wait()
    finally:
        server.stop()
        await server.close_all_connections()
