// Types of what the page provides to every script. Only the type checker reads this folder.

declare module "*.css" {
  const text: string;
  export default text;
}

/** A model or a view in BokehJS, whose properties are those of its Python class. */
// biome-ignore lint/suspicious/noExplicitAny: Bokeh's own declarations are not installed
type BokehObject = Record<string, any>;
type BokehDocument = BokehObject;
declare const Bokeh: {
  documents: BokehDocument[];
  Models: Record<string, new (properties?: object) => BokehObject>;
  embed: { embed_item(item: object, target?: string | Element): Promise<BokehObject> };
};

/** What a Panel component's `render` is given as `model`. `Params` are the parameters of its Python class, which also sends each `Message`. */
type PanelModel<Params = unknown, Message = unknown> = Params & {
  document: BokehDocument;
  on(change: keyof Params | (keyof Params)[] | "after_render" | "after_layout" | "resize" | "remove", listener: () => void): void;
  on(event: "msg:custom", listener: (message: Message) => void): void;
  send_msg(message: object): void;
};

/** The events by which components that share a page tell each other things. */
interface WindowEventMap {
  "xograph-step": CustomEvent<number>; // the frame now shown
  "xograph-present": Event; // a request to start presenting
  "xograph-presenting": CustomEvent<boolean>; // presenting has started or stopped
  "xograph-turn": CustomEvent<number>; // a request to turn the lesson by so many paragraphs
  "xograph-picture": CustomEvent<{ kind: "svg" | "png"; stem: string }>; // a request to save the drawing
  fullscreenchange: Event; // the browser's own, which bubbles up from the document
}

/** Adds a listener to the window for as long as a component is on the page. */
type Listen = <Type extends keyof WindowEventMap>(type: Type, listener: (event: WindowEventMap[Type]) => void) => void;
