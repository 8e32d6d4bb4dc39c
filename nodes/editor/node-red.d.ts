declare const RED: { nodes: { registerType(type: string, definition: object): void } };
