:- module(bench_workers, [with_worker/2, ask/3, bench_path/2, prolog_arguments/2]).

/** <module> Starting worker.pl and talking to it */

:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(process)).

:- meta_predicate with_worker(-, 0).

%!  bench_path(+Relative, -Path) is det.
%
%   Path is Relative to the folder of the benchmark.

bench_path(Relative, Path) :-
    must_be(atom, Relative),
    module_property(bench_workers, file(Here)),
    file_directory_name(Here, Folder),
    absolute_file_name(Relative, Path, [relative_to(Folder)]).

%!  with_worker(-Worker, :Goal) is semidet.
%
%   Runs Goal once, beside a fresh process that finds the pack where this one does.

with_worker(Worker, Goal) :-
    setup_call_cleanup(start(Worker), once(Goal), stop(Worker)).

start(worker(Pid, To, From)) :-
    current_prolog_flag(executable, Swipl),
    bench_path('worker.pl', Script),
    prolog_arguments(['-g', serve, '-t', halt, Script], Arguments),
    process_create(Swipl, Arguments,
                   [stdin(pipe(To, [type(binary)])), stdout(pipe(From, [type(binary)])), process(Pid)]).

%!  prolog_arguments(+Own, -Arguments) is det.
%
%   With Arguments, Prolog finds the pack where this process does.

prolog_arguments(Own, Arguments) :-
    findall(Argument, search_path_argument(Argument), Paths),
    append([['-f', none, '--no-packs'], Paths, Own], Arguments).

search_path_argument(Argument) :-
    member(Alias, [library, foreign]),
    clause(user:file_search_path(Alias, Folder), true),
    atom(Folder),
    atomic_list_concat([Alias, =, Folder], Setting),
    member(Argument, ['-p', Setting]).

stop(worker(Pid, To, From)) :-
    close(To, [force(true)]),
    close(From, [force(true)]),
    process_kill(Pid, kill),
    process_wait(Pid, _).

%!  ask(+Worker, +Request, ?Reply) is semidet.
%
%   @throws worker_failed(Reason) if the worker raises an error, dies or falls silent.

ask(worker(_, To, From), Request, Reply) :-
    must_be(callable, Request),
    fast_write(To, Request),
    flush_output(To),
    (   wait_for_input([From], [_], 120)
    ->  fast_read(From, Received)
    ;   Received = error("no reply in two minutes")
    ),
    (   Received == end_of_file
    ->  throw(worker_failed("the process died"))
    ;   Received = error(Reason)
    ->  throw(worker_failed(Reason))
    ;   Reply = Received
    ).
