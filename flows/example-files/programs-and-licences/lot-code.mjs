// Stands for any program: it takes its values as arguments, and writes its result.
const [line, shift] = process.argv.slice(2);
console.log(`L${line.padStart(2, '0')}${shift[0]}`);
