import { networkAddress } from '../address.js';
import { ippLink } from '../ipp/ipp-link.js';
import type { Transport } from '../link.js';

const IPP_PORT = 631;

const ipp: Transport = (context) => {
  const { url, scheme, certificate = 'any' } = context.printer;
  const uri = new URL(url);
  const place = networkAddress(url, IPP_PORT);
  const login = uri.username ? decodeURIComponent(`${uri.username}:${uri.password}`) : undefined;
  Object.assign(uri, {
    username: '',
    password: '',
    port: place.port,
    pathname: uri.pathname || '/ipp/print',
  });
  return ippLink(
    { uri, place, login, certificate: scheme === 'ipps' ? certificate.toLowerCase() : undefined },
    context,
  );
};

export default ipp;
