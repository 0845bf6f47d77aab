:- module(bench_measure, [measure/4]).

/** <module> Timing one case in all its variants

Each variant has a process of its own, and only one runs at a time. They take
turns in short rounds and the fastest round counts, since other work on the
machine can only add time. All of this is repeated in fresh processes, whose
memory layouts differ.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(cases).
:- use_module(workers).

%!  measure(+Case, +Variants, +Effort, -Results) is det.
%
%   Results pairs each variant that applies with seconds(PerCall), over(Seconds)
%   if it was stopped, `wrong` if its answer differs from the flag's, or
%   broken(Reason). Effort is a dict of launches, rounds, slice (seconds a
%   round) and patience (seconds before a baseline is stopped).

measure(case(_, Source, Setup, Goal), Variants, Effort, Results) :-
    must_be(list(atom), Variants),
    must_be(dict, Effort),
    with_source(Source, File,
                ( include(applies(File), Variants, Applicable),
                  launches(Effort.launches, Applicable, job(File, Setup, Goal), Effort, Results) )).

applies(File, placed) :-
    !,
    replacements(File, Replacements),
    exists_file(Replacements).
applies(_, _).

replacements(File, Replacements) :-
    file_directory_name(File, Folder),
    file_base_name(File, Base),
    atomic_list_concat([Folder, placed, Base], /, Replacements).

launches(Count, Variants, Job, Effort, Results) :-
    with_workers(Variants, Workers, launch(Workers, Job, Effort, First)),
    findall(Variant-Result,
            ( between(2, Count, _),
              findall(Timed, member(Timed-seconds(_), First), Again),
              with_workers(Again, Others, relaunch(Others, Job, Effort, Later)),
              member(Variant-Result, Later) ),
            Repeats),
    maplist(best(Repeats), First, Results).

best(Repeats, Variant-First, Variant-Best) :-
    findall(Result, member(Variant-Result, Repeats), Results),
    (   memberchk(broken(Reason), Results)
    ->  Best = broken(Reason)
    ;   min_member(Best, [First|Results])
    ).

with_workers([], [], Goal) :-
    call(Goal).
with_workers([Variant|Variants], [Variant-Worker|Workers], Goal) :-
    with_worker(Worker, with_workers(Variants, Workers, Goal)).

% A run is run(Variant, Worker, State), where State is ready(Data) until it has a result.
launch(Workers, Job, Effort, Results) :-
    maplist(loaded(Job), Workers, Loaded),
    probe(Job, Loaded, Probe),
    maplist(step(first_answer(Job, Probe, Effort)), Loaded, Answered),
    expected_answer(Answered, Expected),
    maplist(step(verify(Expected)), Answered, Verified),
    timed(Verified, Job, Effort, Results).

relaunch(Workers, Job, Effort, Results) :-
    maplist(loaded(Job), Workers, Loaded),
    timed(Loaded, Job, Effort, Results).

step(Action, run(Variant, Worker, ready(Data)), run(Variant, Worker, State)) :-
    !,
    catch(call(Action, Variant, Worker, Data, State), worker_failed(Reason), State = broken(Reason)).
step(_, Run, Run).

loaded(Job, Variant-Worker, Run) :-
    step(load(Job), run(Variant, Worker, ready(none)), Run).

load(job(File, _, _), Variant, Worker, _, ready(none)) :-
    (   Variant == placed
    ->  replacements(File, Replacements),
        How = placed(Replacements)
    ;   How = Variant
    ),
    ask(Worker, load(How, File), _).

probe(job(_, _, top), Runs, Probe) :-
    memberchk(run(unchecked, Worker, ready(_)), Runs),
    !,
    ask(Worker, probe, goal(Probe)).
probe(job(_, _, Goal), _, Goal).

first_answer(job(_, Setup, Goal), Probe, Effort, Variant, Worker, _, State) :-
    (   must_finish(Variant, Goal)
    ->  Limit is 10 * Effort.patience
    ;   Limit = Effort.patience
    ),
    list_to_set([Goal, Probe], Goals),
    answers(Goals, Setup, Limit, Worker, [], State).

% A program with top/0 may need checks, and then may not end without them. Where the flag is
% quadratic, a caller under `scope(global)` may be too.
must_finish(file, _).
must_finish(global, Goal) :- Goal == top.
must_finish(placed, _).
must_finish(unchecked, Goal) :- Goal \== top.

answers([], _, _, _, Answers, ready(Answers)).
answers([Goal|Goals], Setup, Limit, Worker, Answers, State) :-
    ask(Worker, answer(Setup, Goal, Limit), Reply),
    (   Reply = answer(Answer, _)
    ->  answers(Goals, Setup, Limit, Worker, [Answer|Answers], State)
    ;   State = Reply
    ).

expected_answer(Runs, Expected) :-
    (   member(Reference, [flag, placed, unchecked]),
        memberchk(run(Reference, _, ready(Answers)), Runs)
    ->  Expected = Answers
    ;   Expected = none
    ).

verify(Expected, _, _, Answers, State) :-
    (   Expected == none
    ->  State = broken("no other variant finished, so the answer is not verified")
    ;   Answers \=@= Expected
    ->  State = wrong
    ;   last(Answers, Outcome-_),
        Outcome \= succeeded(_, _)
    ->  format(string(Reason), "the goal did not succeed: ~w", [Outcome]),
        State = broken(Reason)
    ;   State = ready(none)
    ).

timed(Runs0, Job, Effort, Results) :-
    maplist(step(calibrate(Job, Effort)), Runs0, Runs1),
    round_count(Runs1, Effort, Count),
    numlist(1, Count, Rounds),
    foldl(round, Rounds, Runs1, Runs),
    maplist(result, Runs, Results).

% Programs that outlast the slice get fewer rounds, but all variants get as many.
round_count(Runs, Effort, Count) :-
    findall(PerCall, member(run(_, _, ready(calibrated(_, PerCall))), Runs), Times),
    min_list([1|Times], Fastest),
    Count is max(5, min(Effort.rounds, round(3 * Effort.rounds * Effort.slice / Fastest))).

calibrate(job(_, Setup, Goal), Effort, _, Worker, _, ready(Timing)) :-
    ask(Worker, prepare(Setup, Goal), done),
    iterations(Worker, Effort.slice, 1, Timing).

iterations(Worker, Slice, Tried, Timing) :-
    ask(Worker, time(Tried), seconds(Seconds)),
    (   Seconds >= Slice / 4
    ->  Iterations is max(1, round(Tried * Slice / Seconds)),
        PerCall is Seconds / Tried,
        Timing = calibrated(Iterations, PerCall)
    ;   More is Tried * 4,
        iterations(Worker, Slice, More, Timing)
    ).

round(_, Runs0, Runs) :-
    maplist(step(turn), Runs0, Runs).

% A call that takes most of a second is far from the others, and one timing places it.
turn(_, _, calibrated(_, PerCall), seconds(PerCall)) :-
    PerCall > 0.7,
    !.
turn(_, Worker, Timing, ready(best(Iterations, Best))) :-
    arg(1, Timing, Iterations),
    ask(Worker, time(Iterations), seconds(Seconds)),
    (   Timing = best(_, Earlier)
    ->  Best is min(Earlier, Seconds / Iterations)
    ;   Best is Seconds / Iterations
    ).

result(run(Variant, _, ready(best(_, Seconds))), Variant-seconds(Seconds)) :-
    !.
result(run(Variant, _, Result), Variant-Result).
