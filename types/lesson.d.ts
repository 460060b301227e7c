// Types of the lesson that Python puts in a handout: see graphs/exports/scenes.py.

type Passage = { runs: [text: string, style: "" | "em" | "strong" | "code", live: boolean][]; scene: number; frame: number; lit: NodeKey[]; plot: string };
type ExerciseAnswer = { choices: string[]; right: string[]; finding: string; typed: boolean; value: number | null; tolerance: number };
type Paragraph = { title: string; kind: string; body: Passage; answer: ExerciseAnswer | null; explanation: Passage | null; starts: number[][] };
