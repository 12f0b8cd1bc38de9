"""A Prefect server for one run, as a process that prints its port and ends with its parent.

Prefect's own temporary server outlives a killed run, shares one SQLite file between runs, and is
started anew by every worker process.
"""

import asyncio
import gc
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading


def main() -> None:
    home = tempfile.mkdtemp(prefix="pmf-prefect-")
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ.update(
        PREFECT_HOME=home,
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{home}/prefect.db",
        PREFECT_SERVER_DATABASE_TIMEOUT="60",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION="false",
    )
    # Prefect reads settings files from the working folder, too.
    os.chdir(home)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        shutil.rmtree(home, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)

    serve_from_nothing(listener, ephemeral=True)


def serve_from_nothing(listener: socket.socket, ephemeral: bool) -> None:
    # Collecting garbage would be a good part of the start.
    gc.set_threshold(1_000_000)
    import uvicorn
    from prefect.server.api.server import create_app

    async def serve() -> None:
        await _create_tables()
        config = uvicorn.Config(create_app(ephemeral=ephemeral), log_level="error")
        await uvicorn.Server(config).serve([listener])

    asyncio.run(serve())


async def _create_tables() -> None:
    """As Prefect declares them: replaying its migrations takes longer than all the rest."""
    from prefect.server.database import provide_database_interface

    database = provide_database_interface()
    try:
        for table in database.Base.metadata.tables.values():
            # A few rows need no others, and some of those are declared twice.
            table.indexes = {index for index in table.indexes if index.unique}
        async with (await database.engine()).begin() as connection:
            await connection.run_sync(database.Base.metadata.create_all)
    except Exception:
        # Prefect itself goes by the migrations, so another version's declarations may not work.
        await database.drop_db()
        await database.create_db()


if __name__ == "__main__":
    main()
