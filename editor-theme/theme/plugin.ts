// The browser's half of the theme. It does nothing in a Node-RED that has not chosen the theme.
import { followScheme, switchScheme } from './scheme.js';

RED.plugins.registerPlugin('labelwire-editor', {
  onadd() {
    if (RED.settings.theme('theme') !== 'labelwire') return;
    followScheme();
    const label = 'Switch light and dark';
    RED.actions.add('labelwire:switch-scheme', switchScheme, { label });
    RED.menu.addItem('red-ui-header-button-sidemenu', {
      id: 'labelwire-menu-scheme',
      label,
      onselect: 'labelwire:switch-scheme',
    });
  },
});
