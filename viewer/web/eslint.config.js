import js from '@eslint/js';
import globals from 'globals';

// Text from a scan or a reader must stay text, so nothing may parse a string as markup.
const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'setHTMLUnsafe'].map((property) => ({ property }));

export default [
  { ignores: ['vendor'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      'no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      eqeqeq: 'error',
      'prefer-const': 'error',
      'no-restricted-properties': ['error', ...markup],
    },
  },
  { files: ['tests/**'], languageOptions: { globals: { ...globals.node, endorama: 'readonly' } } },
];
