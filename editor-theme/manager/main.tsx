import { render } from 'preact';
import { messageOf } from '../frame/api.js';
import { connect } from './live.js';
import { LoginPage } from './pages/login.js';
import { loadSession } from './session.js';
import { Shell } from './shell.js';
import './styles/base.css';
import './styles/shell.css';
import './styles/parts.css';
import './styles/table.css';

try {
  await loadSession();
  if (location.pathname.endsWith('/login')) render(<LoginPage />, document.body);
  else {
    connect();
    render(<Shell />, document.body);
  }
} catch (error) {
  render(<p class="notice bad">{messageOf(error)} Reload the page to try again.</p>, document.body);
}
