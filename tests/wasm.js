// Usage: node wasm.js [FILE...], with npm's swipl-wasm on NODE_PATH.
// Runs the guard's tests on SWI-Prolog for WebAssembly, which has no core, threads or processes.
// Each file gets a process of its own. The last line is `N passed, N failed`.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.dirname(__dirname);
const CASES = 'tests/cases';
const PLUNIT_FILES = ['tests/test_examples.pl', 'tests/guard/test_soundness.pl'];
const BEYOND_WASM = {
  'coinduction.pl': 'needs library(time)',
  'compiled_library.pl': 'reads the source of a library',
  'fact_of_a_later_thread.pl': 'needs threads',
  'fact_of_another_thread.pl': 'needs threads',
  'library_directive.pl': 'needs library(http/json_convert)',
  'retractall_with_listener.pl': 'needs threads',
  'signal_named_ignore.pl': 'needs threads',
  'snapshot_of_another_thread.pl': 'needs threads',
  'transaction_of_another_thread.pl': 'needs threads',
};

function copyInto(prolog, relative) {
  const source = path.join(root, relative);
  if (fs.statSync(source).isDirectory()) {
    prolog.FS.mkdir(`/pack/${relative}`);
    for (const name of fs.readdirSync(source)) copyInto(prolog, `${relative}/${name}`);
  } else {
    prolog.FS.writeFile(`/pack/${relative}`, fs.readFileSync(source));
  }
}

async function passes(file) {
  const prolog = await require('swipl-wasm/dist/swipl-node')({ arguments: ['-q'] });
  prolog.FS.mkdir('/pack');
  for (const folder of ['examples', 'prolog', 'tests']) copyInto(prolog, folder);
  const test = PLUNIT_FILES.includes(file)
    ? 'once(plunit:current_test(_, _, _, _, _)), run_tests'
    : 'main';
  const answer = prolog.prolog
    .query(
      `asserta(user:file_search_path(library, '/pack/prolog')), atom_string(Path, File),
       load_files(user:Path, []), user:(${test}), statistics(errors, 0)`,
      { File: `/pack/${file}` },
    )
    .once();
  if (answer.error) console.error(answer.message);
  return answer.success === true && !answer.error;
}

function runAll(files) {
  const failed = files.filter((file) => {
    const child = spawnSync(process.execPath, [__filename, '--one', file], {
      encoding: 'utf8',
      timeout: 120_000,
    });
    console.log(`${child.status === 0 ? 'ok' : 'FAILED'} ${file}`);
    if (child.status !== 0) console.log(child.stdout + child.stderr);
    return child.status !== 0;
  });
  console.log(`${files.length - failed.length} passed, ${failed.length} failed`);
  return failed.length === 0;
}

const given = process.argv.slice(2);
process.exitCode = 1; // also if Prolog never answers
if (given[0] === '--one') {
  passes(given[1]).then((ok) => process.exit(ok ? 0 : 1));
} else {
  const faults = fs
    .readdirSync(path.join(root, CASES), { recursive: true })
    .filter((name) => /^faults\/[^/]*\.pl$/.test(name) && !(path.basename(name) in BEYOND_WASM))
    // The others are compared with a second process that has the flag on.
    .filter((name) => /^main :-/m.test(fs.readFileSync(path.join(root, CASES, name), 'utf8')));
  const all = [...PLUNIT_FILES, ...faults.map((name) => `${CASES}/${name}`)];
  process.exitCode = runAll(given.length > 0 ? given : all) ? 0 : 1;
}
