import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ControlProps } from '../frame/part.js';
import { TextControl } from './text-controls.js';
import { isEmpty, textOf } from './values.js';

/** The languages that Node-RED's code editor colours. */
const COLOURED = ['vbscript', 'javascript', 'sql', 'json', 'xml'];

/** Of Node-RED's two code editors, only Monaco knows Visual Basic. */
function modeOf(language: string): string {
  if (language !== 'vbscript') return language;
  return 'monaco' in window ? 'vb' : 'text';
}

function languageOf({ field, form }: Pick<ControlProps, 'field' | 'form'>): string {
  const { language = 'text' } = field;
  return language in form.description.fields ? textOf(form.get(language)) : language;
}

function ColouredCode({ id, field, value, onChange, language }: ControlProps & { language: string }): VNode {
  const element = useRef<HTMLDivElement>(null);
  const latest = useRef({ value, onChange });
  latest.current = { value, onChange };
  useEffect(() => {
    const given = latest.current.value;
    const editor = RED.editor.createEditor({
      element: element.current,
      mode: `ace/mode/${modeOf(language)}`,
      value: textOf(isEmpty(given) ? field.default : given),
      stateId: false,
      focus: false,
    });
    editor.updateOptions?.({
      minimap: { enabled: false },
      ariaLabel: field.title,
      scrollBeyondLastLine: false,
      fontSize: 13,
    });
    editor.on('change', () => latest.current.onChange(editor.getValue() || undefined));
    const observer = new ResizeObserver(() =>
      requestAnimationFrame(() => element.current && editor.resize()),
    );
    observer.observe(element.current!);
    return () => {
      observer.disconnect();
      editor.destroy();
    };
  }, []);
  return <div ref={element} id={`${id}-editor`} class="lw-code" />;
}

export function CodeControl(props: ControlProps): VNode {
  const language = languageOf(props);
  // A plain box completes `[Name]`, which matters more in a template than colours do.
  if (props.field.template || !COLOURED.includes(language)) return <TextControl {...props} lines={8} />;
  return <ColouredCode key={language} {...props} language={language} />;
}
CodeControl.wide = true;
