// The part of Node-RED's editor that the forms use. @types/node-red predates validators that give a reason.

interface EditorNode {
  [setting: string]: unknown;
  id: string;
  type: string;
  /** False when a setting is invalid. */
  valid?: boolean;
  /** Of a config node: the nodes that refer to it. */
  users?: EditorNode[];
  _def: NodeDefinition & { _(key: string): string };
}

interface SettingDefinition {
  value: string | boolean;
  /** The config node that it refers to. */
  type?: string;
  validate(this: EditorNode, value: unknown, options: unknown): boolean | string;
}

interface NodeDefinition {
  category: string;
  color?: string;
  icon: string;
  align?: 'right';
  inputs?: 0 | 1;
  outputs?: number;
  defaults: Record<string, SettingDefinition>;
  label: (this: EditorNode) => string;
  labelStyle?: (this: EditorNode) => string;
  outputLabels?: (this: EditorNode, index: number) => string;
  oneditprepare: (this: EditorNode) => void;
  oneditsave: (this: EditorNode) => void;
  oneditcancel: (this: EditorNode) => void;
  oneditdelete: (this: EditorNode) => void;
}

declare const RED: {
  nodes: {
    registerType(type: string, definition: NodeDefinition): void;
    node(id: string): EditorNode | null | undefined;
    eachConfig(visit: (node: EditorNode) => void): void;
  };
  i18n: { lang(): string };
};

declare module '*.css' {
  const text: string;
  export default text;
}
