:- module(fuzz, [fuzz/0, fuzz_program/5]).

/** <module> A differential fuzzer: sound programs against the flag

    make fuzz GOALS=1000000 SEED=7
    make fuzz FUZZ=--program=7000123
    make fuzz FUZZ=--replay=target/mismatches/answers_7000123.pl

Programs run in batches, each in a process of its own, so that a crash or a
hang is a finding like any other and memory stays bounded.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(main), [argv_options/3]).
:- use_module(library(occurs)).
:- use_module(library(option)).
:- use_module(library(process)).
:- use_module(compare).
:- use_module(programs).
:- use_module(report).
:- use_module(shrink).

batch_size(60).
patience(120).                          % seconds for one program, with its shrinking

opt_type(goals, goals, natural).
opt_type(seed, seed, nonneg).
opt_type(queries, queries, nonneg).
opt_type(mismatches, mismatches, natural).
opt_type(out, out, atom).
opt_type(subject, subject, oneof([sound, unchecked])).
opt_type(program, program, nonneg).
opt_type(replay, replay, file(read)).
opt_type(batch, batch, nonneg).

opt_meta(out, 'FOLDER').
opt_meta(program, 'SEED').

opt_help(goals, "Stop after comparing this many queries (default 100000)").
opt_help(seed, "Programs get the seeds from a million times this on (default 1)").
opt_help(queries, "Queries for each program (default 150); fewer try more programs").
opt_help(mismatches, "Stop after this many distinct mismatches (default 20)").
opt_help(out, "Folder for the shrunk mismatches (default target/mismatches)").
opt_help(subject, "`unchecked` tests plain Prolog instead, which must mismatch").
opt_help(program, "Run only the program with this seed").
opt_help(replay, "Run a saved mismatch again").
opt_help(batch, "Internal: serve a batch that starts at this program seed").

%!  fuzz_program(+Subject, +Seed, +QueryCount, -Tally, -Finding) is det.
%
%   Finding is `none`, or found(Case, Mismatch) after shrinking.

fuzz_program(Subject, Seed, QueryCount, Tally, Finding) :-
    random_case(Seed, QueryCount, Case),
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
    merge_options(Given,
                  [goals(100000), seed(1), queries(150), mismatches(20), out('target/mismatches'), subject(sound)],
                  List),
    dict_options(Options, List),
    command(Options).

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
    fuzz_program(Options.subject, Seed, Options.queries, _, Finding),
    conclude(Seed, Finding).
command(Options) :-
    First is Options.seed * 1000000,
    get_time(Start),
    campaign(Options, state{next:First, first:First, start:Start, tally:tally(0, 0, 0), found:[]}, State),
    (   State.found == []
    ->  true
    ;   halt(1)
    ).

conclude(Name, none) :-
    format("~w: no mismatch~n", [Name]).
conclude(Name, found(Case, Mismatch)) :-
    write_report(current_output, Name, Case, Mismatch),
    halt(1).

serve_batch(First, Options) :-
    batch_size(Size),
    Last is First + Size - 1,
    forall(between(First, Last, Seed),
           ( fuzz_program(Options.subject, Seed, Options.queries, Tally, Finding),
             format("~k.~n", [result(Tally, Finding)]),
             flush_output )).

campaign(Options, State, State) :-
    finished(Options, State),
    !.
campaign(Options, State0, State) :-
    batch_size(Size),
    setup_call_cleanup(start_batch(State0.next, Options, Pid, From),
                       collect(Size, From, Options, State0, State1),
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
    current_prolog_flag(executable, Swipl),
    module_property(fuzz, file(Script)),
    findall(Argument, search_path_argument(Argument), Paths),
    findall(Argument,
            ( member(Name-Value, [batch-First, queries-Options.queries, subject-Options.subject]),
              format(atom(Argument), '--~w=~w', [Name, Value]) ),
            Own),
    append([['-f', none, '--no-packs'], Paths, ['-g', fuzz, '-t', halt, Script, '--'], Own], Arguments),
    process_create(Swipl, Arguments, [stdin(null), stdout(pipe(From)), process(Pid)]).

search_path_argument(Argument) :-
    member(Alias, [library, foreign]),
    clause(user:file_search_path(Alias, Folder), true),
    atom(Folder),
    atomic_list_concat([Alias, =, Folder], Setting),
    member(Argument, ['-p', Setting]).

collect(Left, _, Options, State, State) :-
    ( Left =:= 0 ; finished(Options, State) ),
    !.
collect(Left, From, Options, State0, State) :-
    patience(Seconds),
    set_stream(From, timeout(Seconds)),
    catch(read_term(From, Reply, []), error(timeout_error(_, _), _), Reply = hang),
    Seed = State0.next,
    Next is Seed + 1,
    (   Reply = result(Tally, Finding)
    ->  add_tally(State0.tally, Tally, Total),
        record(Finding, Seed, Options, State0.put(_{next:Next, tally:Total}), State1),
        Fewer is Left - 1,
        collect(Fewer, From, Options, State1, State)
    ;   ( Reply == hang -> Kind = hang ; Kind = crash ),
        random_case(Seed, Options.queries, Case),
        record(found(Case, mismatch(Kind, none, [], [])), Seed, Options, State0.put(next, Next), State)
    ).

add_tally(tally(A0, B0, C0), tally(A1, B1, C1), tally(A, B, C)) :-
    A is A0 + A1,
    B is B0 + B1,
    C is C0 + C1.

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
signature(case(setting(_, _, Options), Lower, Upper, Queries), Mismatch, Kind-Names) :-
    arg(1, Mismatch, Kind),
    findall(Name,
            ( sub_term(Part, [Options, Lower, Upper, Queries]),
              compound(Part),
              functor(Part, Name, _),
              \+ memberchk(Name, [f, g, s, '[|]', ',', write]),
              \+ generated_name(Name) ),
            All),
    sort(All, Names).

generated_name(Name) :-
    sub_atom(Name, 0, 1, _, p),
    sub_atom(Name, 1, 1, _, Digit),
    char_type(Digit, digit).

print_progress(State) :-
    tally(Compared, Answered, Decisive) = State.tally,
    get_time(Now),
    Seconds is Now - State.start,
    Programs is State.next - State.first,
    length(State.found, Found),
    AnsweredShare is 100 * Answered / max(1, Compared),
    DecisiveShare is 100 * Decisive / max(1, Compared),
    format("~D goals of ~D programs in ~0f s: ~0f% have answers, ~0f% need a check; ~d distinct mismatches~n",
           [Compared, Programs, Seconds, AnsweredShare, DecisiveShare, Found]),
    flush_output.
