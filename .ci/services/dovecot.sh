# The mail tests start a Dovecot of their own on loopback, as they also stop it.
needs dovecot-imapd dovecot-pop3d openssl
