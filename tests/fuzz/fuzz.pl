:- module(fuzz, [fuzz/0, fuzz_program/4, next_result/3]).

/** <module> A differential fuzzer: sound programs against an interpreter

    make fuzz GOALS=1000000 SEED=7
    make fuzz FUZZ='--scope=global --on-cycle=fail,warn --no-core'
    make fuzz FUZZ=--program=7000123
    make fuzz FUZZ=--replay=target/mismatches/answers_7000123.pl

Programs run in batches, each in a process of its own, so that a crash, a hang or
a lost result is a finding like any other and memory stays bounded.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(main), [argv_options/3]).
:- use_module(library(occurs)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module('../support/process_support', [search_path_argument/1]).
:- use_module(compare).
:- use_module(programs).
:- use_module(report).
:- use_module(settings).
:- use_module(shrink).
:- use_module(watchdog).

batch_size(60).
patience(90).                           % seconds of processor time for one program, with its shrinking

opt_type(goals, goals, natural).
opt_type(seed, seed, nonneg).
opt_type(queries, queries, nonneg).
opt_type(mismatches, mismatches, natural).
opt_type(out, out, atom).
opt_type(subject, subject, oneof([sound, flag, unchecked])).
opt_type(scope, scope, oneof([file, global, both])).
opt_type(on_cycle, on_cycle, atom).
opt_type(without, without, atom).
opt_type(core, core, boolean).
opt_type(program, program, nonneg).
opt_type(replay, replay, file(read)).
opt_type(batch, batch, nonneg).

opt_meta(out, 'FOLDER').
opt_meta(on_cycle, 'VALUE,...').
opt_meta(without, 'FEATURE,...').
opt_meta(program, 'SEED').

opt_help(goals, "Stop after comparing this many queries (default 100000)").
opt_help(seed, "Programs get the seeds from a million times this on (default 1)").
opt_help(queries, "Queries for each program (default 150); fewer try more programs").
opt_help(mismatches, "Stop after this many distinct mismatches (default 20)").
opt_help(out, "Folder for the shrunk mismatches (default target/mismatches)").
opt_help(subject, "`flag` tests the flag instead, and `unchecked` plain Prolog, which must mismatch").
opt_help(scope, "Load programs with this scope; `both` lets the seed choose").
opt_help(on_cycle, "The values of on_cycle to draw from: fail, error, warn").
opt_help(without, "Features of tests/fuzz/templates.pl to leave out, such as compiler_faults").
opt_help(core, "`--no-core` runs a copy of the pack that has no foreign library").
opt_help(program, "Run only the program with this seed").
opt_help(replay, "Run a saved mismatch again").
opt_help(batch, "Internal: serve a batch that starts at this program seed").

%!  fuzz_program(+Settings, +Seed, -Tally, -Finding) is det.
%
%   Finding is `none`, or found(Case, Mismatch) after shrinking.
%
%   Never call it inside findall/3. A limit on inferences that strikes as another findall/3 begins
%   makes the outer one lose the results that it has.

fuzz_program(Settings, Seed, Tally, Finding) :-
    Subject = Settings.subject,
    random_case(Settings, Seed, Case),
    check_case(Subject, Case, Tally, Verdict),
    (   memberchk(Verdict, [agree, invalid])   % library(yall) refuses a few programs
    ->  Finding = none
    ;   shrink(Subject, Case, Verdict, Small, Mismatch),
        Finding = found(Small, Mismatch)
    ).

%!  fuzz is det.
%
%   The command line. Halts with 1 if there is a mismatch.

fuzz :-
    current_prolog_flag(argv, Arguments),
    argv_options(Arguments, Positional, Given),
    forall(member(Argument, Positional), domain_error(option, Argument)),
    settings(Given, Options),
    command(Options).

command(Options) :-
    Options.core == false,
    !,
    tmp_file(fuzz, Folder),
    setup_call_cleanup(make_directory(Folder),
                       run_without_core(Folder, Options, Status),
                       delete_directory_and_contents(Folder)),
    ( Status == exit(0) -> true ; halt(1) ).
command(Options) :-
    get_dict(batch, Options, First),
    !,
    serve_batch(First, Options).
command(Options) :-
    get_dict(replay, Options, File),
    !,
    read_case(File, Case),
    check_case(Options.subject, Case, _, Verdict),
    (   Verdict == agree
    ->  conclude(File, none)
    ;   must_be(compound, Verdict),
        conclude(File, found(Case, Verdict))
    ).
command(Options) :-
    get_dict(program, Options, Seed),
    !,
    fuzz_program(Options, Seed, _, Finding),
    conclude(Seed, Finding).
command(Options) :-
    First is Options.seed * 1000000,
    get_time(Start),
    campaign(Options, state{next:First, first:First, start:Start, tally:tally(0, 0, 0, 0, 0), found:[]}, State),
    (   State.found == []
    ->  true
    ;   halt(1)
    ).

conclude(Name, none) :-
    format("~w: no mismatch~n", [Name]).
conclude(Name, found(Case, Mismatch)) :-
    write_report(current_output, Name, Case, Mismatch),
    halt(1).

run_without_core(Folder, Options, Status) :-
    absolute_file_name(library(safe_unify), Main, [file_type(prolog), access(read)]),
    file_directory_name(Main, Library),
    directory_file_path(Folder, prolog, Copy),
    copy_directory(Library, Copy),
    atom_concat('library=', Copy, Path),
    start(['-p', Path], Options.put(core, true), [], Pid),
    process_wait(Pid, Status).

% The results have standard output to themselves, whatever a program writes.
serve_batch(First, Options) :-
    stream_property(Results, alias(user_output)),
    set_stream(user_error, alias(user_output)),
    set_output(user_error),
    batch_size(Size),
    Last is First + Size - 1,
    forall(between(First, Last, Seed),
           ( fuzz_program(Options, Seed, Tally, Finding),
             format(Results, "~k.~n", [result(Seed, Tally, Finding)]),
             flush_output(Results) )).

campaign(Options, State, State) :-
    finished(Options, State),
    !.
campaign(Options, State0, State) :-
    batch_size(Size),
    setup_call_cleanup(start_batch(State0.next, Options, Pid, From),
                       collect(Size, Pid-From, Options, State0, State1),
                       ( process_kill(Pid, kill), process_wait(Pid, _), close(From) )),
    print_progress(State1),
    campaign(Options, State1, State).

finished(Options, State) :-
    (   arg(1, State.tally, Compared),
        Compared >= Options.goals
    ;   length(State.found, Count),
        Count >= Options.mismatches
    ),
    !.

start_batch(First, Options, Pid, From) :-
    findall(Argument, search_path_argument(Argument), Paths),
    start(Paths, Options.put(batch, First), [stdin(null), stdout(pipe(From))], Pid).

start(Paths, Options, Streams, Pid) :-
    current_prolog_flag(executable, Swipl),
    module_property(fuzz, file(Script)),
    findall(Argument,
            ( get_dict(Name, Options, Value),
              Value \== [],
              ( is_list(Value) -> atomic_list_concat(Value, ',', Text) ; Text = Value ),
              format(atom(Argument), '--~w=~w', [Name, Text]) ),
            Own),
    append([['-q', '-f', none, '--no-packs'], Paths, ['-g', fuzz, '-t', halt, Script, '--'], Own], Arguments),
    process_create(Swipl, Arguments, [process(Pid)|Streams]).

collect(Left, _, Options, State, State) :-
    ( Left =:= 0 ; finished(Options, State) ),
    !.
collect(Left, Pid-From, Options, State0, State) :-
    Seed = State0.next,
    Next is Seed + 1,
    patience(Seconds),
    (   await_output(From, Pid, Seconds)
    ->  next_result(From, Seed, Reply)
    ;   Reply = hang
    ),
    (   Reply = result(Tally, Finding)
    ->  add_tally(State0.tally, Tally, Total),
        record(Finding, Seed, Options, State0.put(_{next:Next, tally:Total}), State1),
        Fewer is Left - 1,
        collect(Fewer, Pid-From, Options, State1, State)
    ;   random_case(Options, Seed, Case),
        record(found(Case, mismatch(Reply, none, [], [])), Seed, Options, State0.put(next, Next), State)
    ).

%!  next_result(+From, +Seed, -Reply) is det.
%
%   Reply is result(Tally, Finding) for this very Seed, or `crash` or `lost`.

next_result(From, Seed, Reply) :-
    read_line_to_string(From, Line),
    (   Line == end_of_file
    ->  Term = Line
    ;   catch(term_string(Term, Line), error(syntax_error(_), _), Term = unread)
    ),
    (   subsumes_term(result(Seed, _, _), Term)
    ->  Term = result(_, Tally, Finding),
        Reply = result(Tally, Finding)
    ;   Line == end_of_file
    ->  Reply = crash
    ;   Reply = lost
    ).

add_tally(Tally0, Tally1, Tally) :-
    Tally0 =.. [tally|Counts0],
    Tally1 =.. [tally|Counts1],
    maplist(plus, Counts0, Counts1, Counts),
    Tally =.. [tally|Counts].

record(none, _, _, State, State).
record(found(Case, Mismatch), Seed, Options, State0, State) :-
    signature(Case, Mismatch, Signature),
    (   memberchk(Signature, State0.found)
    ->  State = State0
    ;   State = State0.put(found, [Signature|State0.found]),
        arg(1, Mismatch, Kind),
        make_directory_path(Options.out),
        format(atom(File), '~w/~w_~w.pl', [Options.out, Kind, Seed]),
        setup_call_cleanup(open(File, write, Out), write_report(Out, Seed, Case, Mismatch), close(Out)),
        format("mismatch: ~w~n", [File])
    ).

% Shrunk cases of one kind that use the same built-ins most likely show one fault.
signature(case(setting(_, _, Options, _), Lower, Upper, Queries), Mismatch, Kind-Names) :-
    arg(1, Mismatch, Kind),
    findall(Name,
            ( sub_term(Part, [Options, Lower, Upper, Queries]),
              compound(Part),
              compound_name_arity(Part, Name, _),
              atom(Name),
              \+ memberchk(Name, [f, g, s, '[|]', ',', write]),
              \+ generated_name(Name) ),
            All),
    sort(All, Names).

generated_name(Name) :-
    sub_atom(Name, 0, 1, _, p),
    sub_atom(Name, 1, 1, _, Digit),
    char_type(Digit, digit).

print_progress(State) :-
    tally(Compared, Answered, Decisive, Arbitrated, Fast) = State.tally,
    get_time(Now),
    Seconds is Now - State.start,
    Programs is State.next - State.first,
    length(State.found, Found),
    AnsweredShare is 100 * Answered / max(1, Compared),
    DecisiveShare is 100 * Decisive / max(1, Compared),
    FastShare is 100 * Fast / max(1, Compared),
    format("~D goals of ~D programs in ~0f s: ~0f% have answers, ~0f% need a check, ~0f% had fast code, \c
            ~D were settled by the flag; ~d distinct mismatches~n",
           [Compared, Programs, Seconds, AnsweredShare, DecisiveShare, FastShare, Arbitrated, Found]),
    flush_output.
