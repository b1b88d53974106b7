name: smtp
inputs: [HELO, EHLO, LOGIN, BAD_LOGIN, MAIL, RCPT_A, RCPT_B, DATA, RSET, NOOP, QUIT]
groups:
  hello: [HELO, EHLO]
  auth: [LOGIN, BAD_LOGIN]
  rcpt: [RCPT_A, RCPT_B]
  # What ends a mail transaction.
  ends: [RSET, hello, 354!]
rules:
  greeting:
    description: "RFC 5321, 4.3.1: the server speaks first, with 220."
    formula: 220!
  rcpt-needs-mail:
    description: "RFC 5321, 3.3: a recipient is accepted only inside a mail transaction."
    severity: high
    formula: always (rcpt/250 -> not ends since MAIL/250)
  data-needs-rcpt:
    description: "RFC 5321, 3.3: a message is accepted only after a recipient."
    severity: high
    formula: always (354! -> previously (not ends since rcpt/250))
  no-nested-mail:
    description: "RFC 5321, 4.1.4: MAIL does not open a transaction inside another."
    formula: always (MAIL/250 -> not previously (not ends since MAIL/250))
  rset-and-noop:
    description: "RFC 5321, 4.1.1.5 and 4.1.1.9: RSET and NOOP are answered with 250."
    formula: always ((RSET or NOOP) and not once QUIT -> answered 250!)
  quit:
    description: "RFC 5321, 4.1.1.10: QUIT is answered with 221, and then the connection is closed."
    formula: always (QUIT -> answered (221! or closed!)) and always (221! -> next always (output -> closed!))
  wrong-password:
    description: "RFC 4954, 4: wrong credentials never log in."
    severity: critical
    formula: never BAD_LOGIN/235
  one-login:
    description: "RFC 4954, 4: after a successful AUTH, no other succeeds."
    severity: medium
    formula: always (count(235!) <= 1)
  no-auth-in-transaction:
    description: "RFC 4954, 4: AUTH during a mail transaction is rejected with 503."
    severity: medium
    formula: always (MAIL/250 -> (not 235!) unless ends)
