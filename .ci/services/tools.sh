needs chromium poppler-utils socat
