# ippeveprinter, cupsd and cups-lpd. The tests start each with settings of their own, on loopback.
needs cups cups-ipp-utils dbus-daemon
