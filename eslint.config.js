import js from '@eslint/js';
import tseslint from 'typescript-eslint';

// A layer may import only from the layers before it (docs/architecture.md).
const layers = [
  'src/support',
  'src/isa',
  'src/devices',
  'src/image',
  'src/cpu',
  'src/lowering',
  'src/engine',
  'src/wires',
  'src/chip',
  'src/peripherals',
  'src/analysis',
  'src/bounds',
  'src/mcu',
  'matchers',
  'src/spec',
  'src/runner',
  'src/cli',
];

function importRule(layer, rank) {
  const later = [...layers.slice(rank + 1), 'src/plants'].map((folder) => folder.replace('src/', ''));
  const patterns = [
    {
      regex: String.raw`^(\.\./)+(src/)?(core|index)\.js$|^fwspec(/|$)|^#`,
      message: 'Import the module itself by a relative path, not an entry point.',
    },
  ];
  if (later.length > 0) {
    patterns.push({
      regex: String.raw`^(\.\./)+(src/)?(${later.join('|')})/`,
      message: `${layer} may import only from: ${layers.slice(0, rank).join(', ') || 'itself'}.`,
    });
  }
  if (rank < layers.indexOf('src/spec')) {
    patterns.push({
      regex: '^@?vitest(/|$)',
      message: 'Only spec/, runner/ and cli/ know of a test runner.',
    });
  }
  return { files: [`${layer}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default tseslint.config(
  { ignores: ['dist', 'coverage', 'reports'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts', 'matchers/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      eqeqeq: 'error',
    },
  },
  {
    // Its operands are written before it is called, and are there only to be type-checked.
    files: ['src/engine/wasm/code.ts'],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cpu/cpu.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            ':matches(AssignmentExpression[left.object.type="ThisExpression"] > .right, PropertyDefinition > .value)' +
            '[property.name=/^(words|bytes)$/]:matches([object.name="cpu"], [object.property.name="cpu"])',
          message: "A chip's memory moves when it runs compiled code. Keep the Cpu, and ask it each time.",
        },
      ],
    },
  },
  layers.map(importRule),
  {
    // The plants show what a user's own model can do, so they reach the chip only as that does.
    files: ['src/plants/**/*.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          paths: [
            {
              name: '../core.js',
              allowTypeImports: true,
              message: 'It imports the plants, so take only types.',
            },
          ],
          patterns: [
            {
              regex: String.raw`^(?!\./[\w-]+\.js$|\.\./(core|support/(checks|doubles|duration|errors|handle))\.js$)`,
              message:
                'A plant may use only the public types of core.js, and the checks and messages of support/.',
            },
          ],
        },
      ],
    },
  },
);
