import type { Box, Picture } from '../format.ts';

export type Overlay = Box & { kind: 'point' | 'element' | 'clue' };

interface Props {
  picture: Picture;
  alt: string;
  overlays?: Overlay[];
}

export const sourceOf = ({ data }: Picture): string => `data:image/jpeg;base64,${data}`;

/** A picture of a tab, as large as fits the `.fit` around it. */
export function Screen({ picture, alt, overlays = [] }: Props) {
  const { width, height } = picture;
  const percent = (part: number, whole: number): string => `${(part / whole) * 100}%`;
  return (
    <span class="screen" style={{ '--ratio': `${width / height}` }}>
      <img src={sourceOf(picture)} alt={alt} draggable={false} />
      {overlays.map((box) => (
        <span
          class={`mark ${box.kind}`}
          style={{
            left: percent(box.x, width),
            top: percent(box.y, height),
            width: percent(box.width, width),
            height: percent(box.height, height),
          }}
        />
      ))}
    </span>
  );
}
