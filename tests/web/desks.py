"""A running desk for tests, on a free port of loopback."""

import re
import threading
from contextlib import contextmanager
from dataclasses import replace

import httpx

from flows.cli import Prefect
from pmf_core.web.desk import Desk
from pmf_core.web.pool import Pool
from pmf_core.web.server import listen, local_address, new_server


class Client(httpx.Client):
    """Keeps cookies as a browser does. `desk` is the server's own state."""

    @property
    def url(self):
        return str(self.base_url).rstrip("/")

    def token(self, page):
        return re.search(r'name="csrf" value="(.*?)"', self.get(page).text)[1]

    def submit(self, page, action, data=(), **options):
        """Send a form to `action` with the token that `page` gives."""
        return self.post(action, data={"csrf": self.token(page), **dict(data)}, **options)


@contextmanager
def running_desk(site, orchestrator=None, pool=None, **settings):
    desk = Desk(replace(site.settings, **settings), orchestrator or Prefect(), pool or Pool())
    server = new_server(desk, "127.0.0.1")
    with listen("127.0.0.1", 0) as listener:
        address = local_address(listener)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        # The server closes an idle connection after 5 seconds, just when httpx may use it again.
        limits = httpx.Limits(max_keepalive_connections=0)
        try:
            with Client(base_url=address, timeout=120, trust_env=False, limits=limits) as client:
                client.desk = desk
                yield client
        finally:
            server.should_exit = True
            thread.join()
