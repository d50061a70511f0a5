import type { VNode } from 'preact';

export function Figures(props: { of: Readonly<Record<string, string>>; class: string }): VNode {
  return (
    <dl class={props.class}>
      {Object.entries(props.of).map(([name, figure]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{figure}</dd>
        </div>
      ))}
    </dl>
  );
}
