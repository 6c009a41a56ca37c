needs python3-aiosmtpd systemd openssl
