// Numbers published by Liu and Hauskrecht (2019). They are for comparison, and no setting depends on them.
import { type Quoted, quoted } from "../../runs/views";

export const TABLE_1: Quoted = quoted(["model", "data"], ["renewal", "hawkes"], {
  "HP-GS": [-2671, -4074],
  "HP-LS": [-2770, -4161],
  CGPRPP: [-2455, -4071],
});

export const TABLE_2: Quoted = quoted(["model", "period"], [0, 1, 2], {
  "HP-GS": [-1.477e5, -1.509e5, -1.608e5],
  "HP-LS": [-1.779e5, -1.825e5, -1.928e5],
  CGPRPP: [-1.479e5, -1.502e5, -1.608e5],
});

export const MIMIC_METHODS: string[] = ["HP-GS", "HP-GS-A", "HP-LS", "NSMMPP", "CGPRPP"];

/** Each target's class of lab orders, and then its scores. */
const LAB_ROWS = [
  [355, -3668, -3947, -6510, -3664, -3249],
  [60, -4673, -5051, -7299, -4660, -4246],
  [3, -3721, -3733, -5722, -3737, -3759],
  [95, -4064, -4390, -5712, -3982, -3933],
  [368, -3366, -3711, -5625, -3309, -3378],
  [354, -4344, -4792, -7185, -4409, -4225],
  [151, -3338, -3574, -5323, -3763, -3093],
  [550, -1053, -1064, -1744, -1039, -1175],
  [113, -4656, -5049, -7143, -4539, -4276],
  [140, -3206, -3475, -4625, -3244, -2942],
  [294, -1011, -1054, -1308, -941.2, -993.6],
  [17, -3783, -3807, -5339, -3758, -3808],
  [150, -3238, -3537, -4894, -3377, -3100],
  [80, -3388, -3772, -5365, -3903, -3402],
  [394, -3098, -3251, -4945, -3268, -3010],
  [1, -3220, -3291, -3772, -3228, -3234],
  [53, -1913, -2138, -2963, -1916, -1900],
  [7, -2502, -2533, -3514, -2626, -2512],
  [8, -1633, -1667, -3142, -1786, -1694],
  [18, -1596, -1678, -3085, -1532, -1648],
];

export const LAB_CLASSES: number[] = LAB_ROWS.map(([target]) => target);
export const TABLE_3: Quoted = quoted(
  ["target", "model"],
  MIMIC_METHODS,
  Object.fromEntries(LAB_ROWS.map(([target, ...scores]) => [target, scores])),
);

/** Of the supplement. */
export const TABLE_8: Quoted = quoted(["model", "data"], ["mimic-355"], {
  "HP-GS": [16.43],
  "HP-LS": [16.98],
  NSMMPP: [22.06],
  CGPRPP: [13.79],
});
