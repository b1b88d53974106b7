"""Runs aiosmtpd on loopback, and prints its port. An argument names a fault to plant in it."""
import asyncio
import logging
import sys
import warnings

from aiosmtpd.smtp import SMTP, AuthResult


class Mailbox:
    """Throws each message away, and says whom it was for."""

    async def handle_DATA(self, server, session, envelope):
        names = sorted({"to_" + address[0] for address in envelope.rcpt_tos})
        return "250 " + " ".join(names)


class KeepsRecipient(SMTP):
    """RSET keeps one of two recipients."""

    async def smtp_RSET(self, argument):
        recipients = sorted(set(self.envelope.rcpt_tos))
        await super().smtp_RSET(argument)
        self.envelope.rcpt_tos = recipients[1:]


class ForgetsLogin(SMTP):
    """A delivery makes it forget that the client has logged in."""

    async def smtp_DATA(self, argument):
        if self.envelope.rcpt_tos:
            self.session.authenticated = None
        await super().smtp_DATA(argument)


def authenticate(server, session, envelope, mechanism, login):
    return AuthResult(success=login.password == b"right", handled=False)


async def serve(kind):
    def connection():
        return kind(Mailbox(), hostname="server", authenticator=authenticate, auth_require_tls=False)

    server = await asyncio.get_running_loop().create_server(connection, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


KINDS = {"": SMTP, "keeps-recipient": KeepsRecipient, "forgets-login": ForgetsLogin}
logging.disable()
warnings.simplefilter("ignore")
asyncio.run(serve(KINDS["".join(sys.argv[1:])]))
