"""Speaks for the SMTP server at the given loopback port. An output is a reply's code."""
import smtplib
import sys

COMMANDS = {
    "HELO": "HELO client", "EHLO": "EHLO client",
    "LOGIN": "AUTH PLAIN AHVzZXIAcmlnaHQ=", "BAD_LOGIN": "AUTH PLAIN AHVzZXIAd3Jvbmc=",
    "MAIL": "MAIL FROM:<sender@example.org>",
    "RCPT_A": "RCPT TO:<a@example.org>", "RCPT_B": "RCPT TO:<b@example.org>",
}

def call(command):
    try:
        client.send(command + "\r\n")
        code, text = client.getreply()
    except smtplib.SMTPServerDisconnected:
        return ["closed"]
    outputs = [code] + [word for word in text.decode().split() if word.startswith("to_")]
    return outputs + call("Hello.\r\n.") if code == 354 else outputs

client, name = smtplib.SMTP(local_hostname="client"), "RESET"
while name:
    if name == "RESET":
        client.close()
        outputs = client.connect("127.0.0.1", int(sys.argv[1]))[:1]
    else:
        outputs = call(COMMANDS.get(name, name))
    print(*outputs, "delta", sep="\n", flush=True)
    name = sys.stdin.readline().strip()
