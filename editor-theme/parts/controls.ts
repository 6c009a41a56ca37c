import { BooleanControl, ChoiceControl } from '../forms/choice-controls.js';
import { CodeControl } from '../forms/code-control.js';
import { ExpressionControl } from '../forms/expression-control.js';
import { CHARACTER_PICKER, ENCODING_PICKER, LABEL_PICKER, PRINTER_PICKER } from '../forms/offers.js';
import { RowsControl, StructureControl, VariablesControl } from '../forms/table-controls.js';
import {
  ListControl,
  NumberControl,
  TextControl,
  VariableControl,
  withPicker,
} from '../forms/text-controls.js';
import { definePart } from '../frame/part.js';

export default definePart({
  controls: {
    text: TextControl,
    number: NumberControl,
    boolean: BooleanControl,
    choice: ChoiceControl,
    list: ListControl,
    rows: RowsControl,
    variables: VariablesControl,
    structure: StructureControl,
    code: CodeControl,
    expression: ExpressionControl,
    variable: VariableControl,
    label: withPicker(LABEL_PICKER),
    printer: withPicker(PRINTER_PICKER),
    encoding: withPicker(ENCODING_PICKER),
    characters: withPicker(CHARACTER_PICKER),
  },
});
