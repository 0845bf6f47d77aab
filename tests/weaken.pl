:- module(weaken, [weaken/0, weakened_text/3]).

/** <module> Show that the tests can fail

    make weaken
    make weaken RULES="fresh_independent findall_linear"
    make weaken RULES="--fuzz fresh_independent"

Builds a copy of the pack in which the environment variable `WEAKEN` drops one condition of one
proof rule. A rule is noticed if a test fails, crashes or hangs without it. The fuzzer runs only
if none does, or with `--fuzz`. Its mismatch counts only if it goes away once the condition is back.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module(library(time)).
:- use_module(weakened_rules).

%   passes_in(?Tests, ?Seconds): how long some tests take with all conditions in place.
:- dynamic passes_in/2.

scratch('target/weakened').
fuzzed_goals(30000).
% A run hangs if it takes this many times as long as usual. Any other may take this many seconds.
slowdown(10).
patience(1800).

%!  weakened_text(?Name, -File, -Text) is nondet.
%
%   The rule Name needs Text to occur exactly once in File, which is relative to the project.

weakened_text(Name, Path, Text) :-
    rule(Name, File, Text, _),
    source_path(File, Path).

source_path(File, Path) :-
    ( file_name_extension(_, pl, File) -> Folder = 'prolog/safe_unify' ; Folder = src ),
    directory_file_path(Folder, File, Path).

%!  weaken is semidet.
%
%   Fails if a rule is not noticed.

weaken :-
    current_prolog_flag(argv, Arguments),
    partition(==('--fuzz'), Arguments, Options, Chosen),
    findall(Name, rule(Name, _, _, _), Listed),
    list_to_set(Listed, All),
    must_be(list(oneof(All)), Chosen),
    ( Chosen == [] -> Names = All ; Names = Chosen ),
    build(Names),
    exclude(is_noticed(Options), Names, Missed),
    format('Not noticed: ~w~n', [Missed]),
    Missed == [].

build(Names) :-
    scratch(Scratch),
    make_directory_path(Scratch),
    forall(member(Part, ['.cargo', compat, prolog, src, tests]),
           ( directory_file_path(Scratch, Part, Copy),
             ( exists_directory(Copy) -> delete_directory_and_contents(Copy) ; true ),
             copy_directory(Part, Copy) )),
    forall(member(File, ['Cargo.toml', 'Cargo.lock', 'Makefile', 'build.rs', 'pack.pl']),
           copy_file(File, Scratch)),
    forall(( member(Name, Names), rule(Name, File, Text, Weaker) ),
           add_switch(Name, File, Text, Weaker)),
    edit('lib.rs', "pub mod term;",
         "pub mod term;
          fn weakened(rule: &str) -> bool {
              static CHOSEN: std::sync::OnceLock<String> = std::sync::OnceLock::new();
              CHOSEN.get_or_init(|| std::env::var(\"WEAKEN\").unwrap_or_default()) == rule
          }"),
    must_pass(path(make), ['-s', 'CARGO_TARGET_DIR=target', core]).

add_switch(Name, File, Text, Weaker) :-
    (   file_name_extension(_, pl, File)
    ->  format(string(Switch), 'getenv(\'WEAKEN\', ~w)', [Name])
    ;   format(string(Switch), 'crate::weakened("~w")', [Name])
    ),
    replaced(#, Switch, Weaker, Switched),
    replaced(@, Text, Switched, New),
    edit(File, Text, New).

replaced(Old, New, Before, After) :-
    atomic_list_concat(Parts, Old, Before),
    atomic_list_concat(Parts, New, After).

edit(File, Old, New) :-
    scratch(Scratch),
    source_path(File, Relative),
    directory_file_path(Scratch, Relative, Path),
    read_file_to_string(Path, Source, []),
    (   atomic_list_concat([Before, After], Old, Source)
    ->  setup_call_cleanup(open(Path, write, Out),
                           format(Out, '~w~w~w', [Before, New, After]),
                           close(Out))
    ;   existence_error(single_occurrence, Old, File)
    ).

is_noticed(Options, Rule) :-
    tests_verdict(Rule, Tests),
    format('~w~t~28|tests: ~w', [Rule, Tests]),
    flush_output,
    (   ( Tests == missed ; Options == ['--fuzz'] )
    ->  fuzzer_verdict(Rule, Fuzzer),
        format(', fuzzer: ~w', [Fuzzer])
    ;   Fuzzer = missed
    ),
    nl,
    Tests-Fuzzer \== missed-missed.

% A failed test prints an error, which ends the run.
tests_verdict(Rule, Verdict) :-
    tests(Rule, Tests),
    prolog_command(['--on-error=halt', '-g', run_file, 'tests/support/run_file.pl', '--', Tests], Prolog, Arguments),
    ( fault(Rule, Programs) -> true ; Programs = '*' ),
    setenv('FAULTS', Programs),
    (   passes_in(Tests-Programs, Usual)
    ->  true
    ;   get_time(Start),
        must_pass(Prolog, Arguments),
        get_time(End),
        Usual is End-Start,
        assertz(passes_in(Tests-Programs, Usual))
    ),
    slowdown(Factor),
    Limit is Factor*Usual,
    run(Rule, Prolog, Arguments, Limit, Status, Output),
    status_verdict(Status, Output, Verdict).

status_verdict(exit(0), _, Verdict) => Verdict = missed.
status_verdict(timeout, _, Verdict) => Verdict = hang.
status_verdict(killed(_), _, Verdict) => Verdict = crash.
status_verdict(exit(_), Output, Verdict) =>
    split_string(Output, " \n,()[]=", "", Words),
    (   member(Word, Words),
        member(Prefix, ["trap_", "same_"]),
        string_concat(Prefix, Name, Word),
        Name \== ""
    ->  Verdict = Word
    ;   Verdict = failure
    ).

% The fuzzer has a time limit of its own for each program, and reports a hang as a mismatch.
fuzzer_verdict(Rule, Verdict) :-
    fuzzed_goals(Most),
    format(atom(Goals), '--goals=~d', [Most]),
    run_fuzzer(Rule, [Goals, '--mismatches=1', '--queries=20'], _, Output),
    split_string(Output, "\n", "", Lines),
    (   member(Line, Lines),
        string_concat("mismatch: ", File, Line),
        atom_concat('--replay=', File, Replay),
        run_fuzzer(none, [Replay], exit(0), _)
    ->  Verdict = mismatch
    ;   Verdict = missed
    ).

run_fuzzer(Rule, Options, Status, Output) :-
    prolog_command(['-g', fuzz, 'tests/fuzz/fuzz.pl', '--'|Options], Prolog, Arguments),
    patience(Limit),
    run(Rule, Prolog, Arguments, Limit, Status, Output).

prolog_command(Own, Prolog, ['-f', none, '--no-packs', '-p', 'library=prolog', '-p', Foreign, '-t', halt|Own]) :-
    current_prolog_flag(executable, Prolog),
    current_prolog_flag(arch, Architecture),
    atom_concat('foreign=lib/', Architecture, Foreign).

must_pass(Program, Arguments) :-
    patience(Limit),
    run(none, Program, Arguments, Limit, Status, Output),
    (   Status == exit(0)
    ->  true
    ;   format(user_error, '~w', [Output]),
        throw(error(process_error(Program, Status), _))
    ).

%   Status is `timeout` after Limit seconds. The process has a group of its own, which then ends.
run(Rule, Program, Arguments, Limit, Status, Output) :-
    scratch(Scratch),
    setup_call_cleanup(
        process_create(Program, Arguments,
                       [ cwd(Scratch), environment(['WEAKEN'=Rule]), process(Process), detached(true),
                         stdin(null), stdout(pipe(Out)), stderr(pipe(Out)) ]),
        catch(call_with_time_limit(Limit, ( read_string(Out, _, Output), process_wait(Process, Ending) )),
              time_limit_exceeded, Output = ""),
        ( close(Out), ( var(Ending) -> process_group_kill(Process, kill), process_wait(Process, _) ; true ) )),
    ( var(Ending) -> Status = timeout ; Status = Ending ).
