// Types of the graph animation that Python sends: see player/scene.py, player/animation.py and SolvedModel.as_json.

type Point = number[]; // x and y
type Box = number[]; // left, top, right and bottom
type NodeKind = "x" | "o";
type NodeKey = string; // a node's kind and name, as in "x:level"
type Route = [source: number, target: number]; // tree nodes
type Move = [kind: string, source: number, target: number, leg?: number];

type GraphNode = { name: string; kind: NodeKind; glyph: number; time: string; missing: boolean };
/** A graph node as drawn in one tree node, its `group`. `at` has a position for each pose. */
type Glyph = { node: number; group: number; copy: boolean; label: string; style: string; at: Point[] };
type TreeNode = { kind: NodeKind; parent: number | null; members: number; size: number[]; at: Point[] };
type TimelineFrame = { stage: string; caption: string };
type GraphFrame = TimelineFrame & { pose: number; cycles: number[][]; fills: [number, number]; moves: Move[]; active: [number, string][]; offers: Route[] };
type GraphScene = { nodes: GraphNode[]; glyphs: Glyph[]; groups: TreeNode[]; edges: [xGlyph: number, oGlyph: number][] };
type Reveal = [frame: number, node: number, phase: string, look: string];
type GraphTimeline = { stages: string[]; frames: GraphFrame[]; looks: Reveal[]; fills: [number, number][]; conflicts: number[] };
type GraphAnimation = GraphScene &
  GraphTimeline & { answer: string[]; finite: boolean; compiles: boolean; byHand: boolean; merged: NodeKey[][]; joined: [NodeKey, NodeKey][] };

/** What the server asks the player to do once. */
type PlayerEffects = {
  load?: boolean;
  select?: NodeKey[];
  selections?: number;
  seek?: number;
  fit?: boolean | "if needed";
  look?: NodeKey[];
  animate?: boolean;
};
/** What is highlighted on the canvas, by the open tab, by the selection and by a drag. */
type Marks = Partial<TabMarks & SelectionMarks & { dragging: boolean; target: NodeKey; wire: Point[]; box: Point[] }>;
type TabMarks = { lit: Record<NodeKey, string>; shades: Record<NodeKey, number>; badges: Record<NodeKey, string>; cycles: NodeKey[][][]; answer: boolean };
type SelectionMarks = { selected: Set<NodeKey>; cursor: NodeKey; from: NodeKey; edge: number; picked: number[] };
/** An element of the canvas, with what it stands for. */
type CanvasPart = Element & { graphNode?: number; treeNode?: number; route?: Route; offered?: boolean; handleOf?: NodeKey };
