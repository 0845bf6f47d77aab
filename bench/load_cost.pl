:- module(bench_load_cost, [load_case/1, print_load_heading/0, print_load_cost/3]).

/** <module> What a sound load costs in time and in code

The pack plans some predicates on their first call, so each figure is given
after loading, and again after a first call of every predicate. Loading the
pack itself and the libraries is not counted.
*/

:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(cases).
:- use_module(generated_code).
:- use_module(tables).
:- use_module(workers).

%!  load_case(?Name) is nondet.

load_case(Name) :-
    generator(Name, _).

generator(clauses_1500, generated_program(1500)).
generator(clauses_15000, generated_program(15000)).
generator(variables_500, wide_program(500)).

%!  print_load_heading is det.

print_load_heading :-
    format("~nLoading: a plain load with the flag on, against a sound load~n"),
    print_cells('', ['plain ms', 'sound ms', ratio, 'plain kB', 'sound kB', ratio]).

%!  print_load_cost(+Name, +Effort, -Verified) is det.
%
%   Verified tells whether the first calls gave the answers that the flag gives.

print_load_cost(Name, Effort, Verified) :-
    must_be(atom, Name),
    generator(Name, Generator),
    call(Generator, Clauses, Calls),
    Launches is 2 * Effort.launches,    % a process loads only once, so these are the rounds
    catch(with_source(clauses(Clauses), File,
                      findall(Variant-Cost,
                              ( between(1, Launches, _),
                                member(Variant, [flag, file, global]),
                                with_worker(Worker, cost(Worker, Variant, File, Calls, Cost)) ),
                              Costs)),
          worker_failed(Reason),
          true),
    (   nonvar(Reason)
    ->  format("~w: ~w~n", [Name, Reason]),
        Verified = false
    ;   forall(member(Scope, [file, global]),
               ( format(atom(Label), '~w, ~w', [Name, Scope]),
                 print_stage(Label, Scope, loaded, Costs),
                 print_stage('  with first calls', Scope, called, Costs) )),
        verified(Costs, Verified)
    ).

cost(Worker, Variant, File, Calls, cost{loaded:Load-Loaded, called:Total-Called, answers:Answers}) :-
    generated_libraries(Libraries),
    ask(Worker, support(Variant, Libraries), done),
    ask(Worker, code_size, _),          % its first run loads what it needs
    ask(Worker, code_size, bytes(Empty)),
    ask(Worker, load(Variant, File), seconds(Load)),
    ask(Worker, code_size, bytes(AfterLoad)),
    ask(Worker, first_calls(Calls), answer(Answers, FirstCalls)),
    ask(Worker, code_size, bytes(AfterCalls)),
    Total is Load + FirstCalls,
    Loaded is AfterLoad - Empty,
    Called is AfterCalls - Empty.

print_stage(Label, Scope, Stage, Costs) :-
    maplist(least(Stage, Costs), [flag, Scope], [PlainTime-PlainSize, SoundTime-SoundSize]),
    maplist(figure,
            [1-(1000 * PlainTime), 1-(1000 * SoundTime), 2-(SoundTime / PlainTime),
             0-(PlainSize / 1000), 0-(SoundSize / 1000), 2-(SoundSize / PlainSize)],
            Cells),
    print_cells(Label, Cells).

least(Stage, Costs, Variant, Seconds-Bytes) :-
    aggregate_all(min(Time, Size), ( member(Variant-Cost, Costs), get_dict(Stage, Cost, Time-Size) ),
                  min(Seconds, Bytes)).

figure(Decimals-Expression, Text) :-
    Number is float(Expression),
    format(string(Text), "~*f", [Decimals, Number]).

verified(Costs, Verified) :-
    memberchk(flag-Plain, Costs),
    (   forall(member(_-Sound, Costs), ( get_dict(answers, Sound, Answers), Answers =@= Plain.answers ))
    ->  Verified = true
    ;   format("    the answers differ from the flag's~n"),
        Verified = false
    ).
