import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button, FileButton, Icon } from '../frame/widgets.js';
import type { Sample } from './model.js';

const MOST_MEGABYTES = 4;

/** The sample goes to the server with each change, so it has to be small. */
async function sampleOf(file: File): Promise<Sample> {
  if (file.size > MOST_MEGABYTES * 2 ** 20)
    throw new Error(`${file.name} is larger than ${MOST_MEGABYTES} MB. Take a sample with fewer records.`);
  return { bytes: new Uint8Array(await file.arrayBuffer()), name: file.name };
}

export function SampleIntake({ onSample }: { onSample(sample: Sample): Promise<void> }): VNode {
  const [text, setText] = useState('');
  return (
    <div class="lw-builder-intake lw-stack">
      <h3>
        <Icon name="file-text-o" /> Start from a sample of your data
      </h3>
      <div class="lw-row">
        <FileButton
          icon="folder-open-o"
          look="primary"
          onFile={async (file) => onSample(await sampleOf(file))}
        >
          Load a file
        </FileButton>
        <span class="lw-muted">or paste the text below. The sample is not saved with the flow.</span>
      </div>
      <textarea
        aria-label="Pasted sample"
        rows={14}
        wrap="off"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <div>
        <Button
          disabled={!text.trim()}
          onClick={() => onSample({ bytes: new TextEncoder().encode(text), name: 'sample' })}
        >
          Use this text
        </Button>
      </div>
    </div>
  );
}
