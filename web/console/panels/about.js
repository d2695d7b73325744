// What a video is: its title, its collection, its description and its tags.
import { h } from '../dom.js';
import { card, field, submitting } from '../parts.js';
import { titleOf } from './objects.js';

/** @type {(object: MediaObject, editing: Editing | undefined) => Child} */
export function aboutCard(object, editing) {
  const { collection = '', description = '', tags = [] } = object.spec;
  const created = object.metadata.creationTimestamp && `Added ${new Date(object.metadata.creationTimestamp).toLocaleDateString()}`;
  if (!editing) {
    const lines = [collection, description, tags.join(', ')].filter(Boolean);
    return card('About', created, lines.map(line => h('p.name.lines', {}, line)));
  }

  const save = submitting(given => {
    const text = (/** @type {string} */ name) => given(name) || null;
    const words = text('tags')?.split(',').map(tag => tag.trim()).filter(Boolean);
    editing.change({ title: text('title'), collection: text('collection'), description: text('description'), tags: words ?? null });
  });

  return card(
    'About',
    created,
    h(
      'form.stack',
      { onsubmit: save },
      field('Title', h('input', { type: 'text', name: 'title', required: true, pattern: '.*\\S.*', maxlength: 300, value: titleOf(object) })),
      field('Collection', h('input', { type: 'text', name: 'collection', placeholder: 'Physics/2024', maxlength: 1000, value: collection })),
      field('Description', h('textarea', { name: 'description', rows: 3, maxlength: 5000, value: description })),
      field('Tags, with commas between them', h('input', { type: 'text', name: 'tags', value: tags.join(', ') })),
      h('div.toolbar', {}, h('button', {}, 'Save')),
    ),
  );
}
