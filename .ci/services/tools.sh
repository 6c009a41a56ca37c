needs ccache chromium poppler-utils socat
