:- module(bench_start_up, [start_case/1, print_start_costs/2]).

/** <module> What it costs to start with the pack, and to load many sound files

Each row is the CPU time of one thing over that of another. They take turns, and the least counts.
*/

:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).
:- use_module(tables).
:- use_module(workers).

%!  start_case(?Name) is nondet.

start_case(Name) :-
    legend(Name, _).

legend(start_up, "the README's example, over a bare swipl").
legend(files_500, "sound files 401 to 500, over 1 to 100 (linear is 1)").

%!  print_start_costs(+Names, +Effort) is det.

print_start_costs([], _) :-
    !.
print_start_costs(Names, Effort) :-
    format("~nStarting~n"),
    print_cells('', ['base ms', ms, ratio]),
    forall(member(Name, Names), print_start_cost(Name, Effort)).

print_start_cost(Name, Effort) :-
    findall(Base-Time, round(Name, Effort, Base, Time), Rounds),
    aggregate_all(min(Base), member(Base-_, Rounds), LeastBase),
    aggregate_all(min(Time), member(_-Time, Rounds), Least),
    maplist(figure, [1-(1000*LeastBase), 1-(1000*Least), 2-(Least/LeastBase)], Cells),
    print_cells(Name, Cells),
    legend(Name, Legend),
    format("    ~w~n", [Legend]).

figure(Decimals-Expression, Text) :-
    format(string(Text), "~*f", [Decimals, Expression]).

round(start_up, Effort, Bare, Sound) :-
    bench_path('less.pl', Example),
    between(1, Effort.rounds, _),
    process_seconds([], "", Bare),
    process_seconds(['-g', main, '-s', Example], "no\n", Sound).
round(files_500, Effort, First, Last) :-
    between(1, Effort.launches, _),
    tmp_file(bench, Folder),
    setup_call_cleanup(make_directory(Folder),
                       with_worker(Worker, load_hundreds(Worker, Folder, First, Last)),
                       delete_directory_and_contents(Folder)).

process_seconds(Own, Expected, Seconds) :-
    current_prolog_flag(executable, Swipl),
    append(Own, ['-g', 'statistics(process_cputime, Time), write(Time)', '-t', halt], Timed),
    prolog_arguments(Timed, Arguments),
    setup_call_cleanup(process_create(Swipl, Arguments, [stdin(null), stdout(pipe(Out))]),
                       read_string(Out, _, Text),
                       close(Out)),
    (   string_concat(Expected, Digits, Text),
        number_string(Seconds, Digits)
    ->  true
    ;   throw(worker_failed(Text))
    ).

% The file 0 loads the pack.
load_hundreds(Worker, Folder, First, Last) :-
    maplist(load_seconds(Worker, Folder), [0-0, 1-100, 101-400, 401-500], [_, First, _, Last]).

load_seconds(Worker, Folder, From-To, Seconds) :-
    findall(File, ( between(From, To, Index), sound_file(Folder, Index, File) ), Files),
    ask(Worker, use_modules(Files), seconds(Seconds)).

sound_file(Folder, Index, File) :-
    format(atom(File), '~w/part~d.pl', [Folder, Index]),
    setup_call_cleanup(open(File, write, Out),
                       format(Out, ":- module(part~d, [find~d/2]).~n\c
                                    :- use_module(library(safe_unify)).~n\c
                                    :- sound_unification.~n\c
                                    find~d(List, Found) :- wrapped(List, Found).~n\c
                                    wrapped([X|_], f(X)).~n\c
                                    wrapped([_|Xs], Y) :- wrapped(Xs, Y).~n",
                              [Index, Index, Index]),
                       close(Out)).
