:- module(bench_worker, [serve/0]).

/** <module> A process that holds one program in one variant

It answers the requests of workers.pl, as binary terms on its
standard streams. The program is loaded into the module `program`.
*/

:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(time)).
:- use_module(inputs).
:- use_module(linearise).

:- dynamic
    replaced/1,                         % Name/Arity
    loop/2.                             % Iterations, Inputs

%!  serve is det.
%
%   Answers requests until standard input ends.

serve :-
    stream_property(In, file_no(0)),
    stream_property(Out, file_no(1)),
    set_stream(In, type(binary)),
    set_stream(Out, type(binary)),
    prompt(_, ''),
    open_null_stream(Null),
    set_stream(Null, alias(user_output)),
    set_output(Null),
    repeat,
    fast_read(In, Request),
    (   Request == end_of_file
    ->  !
    ;   reply(Request, Reply),
        fast_write(Out, Reply),
        flush_output(Out),
        fail
    ).

reply(Request, Reply) :-
    catch(( request(Request, Reply0) -> Reply = Reply0 ; Reply = error("failed") ),
          Error,
          ( error_text(Error, Text), Reply = error(Text) )).

error_text(Error, Text) :-
    format(string(Text), '~W', [Error, [quoted(true), max_depth(12)]]).

request(load(Variant, File), seconds(Seconds)) :-
    load_support(Variant),
    cpu_time(load_program(Variant, File), Seconds).
request(support(Variant, Libraries), done) :-
    load_support(Variant),
    forall(member(Library, Libraries), use_module(program:Library)).
request(probe, goal(Goal)) :-
    unfolded(top, Goal).
request(answer(Setup, Goal, Limit), Reply) :-
    call(Setup),
    term_variables(Goal, Outputs),
    limited(Limit, with_output_to(string(Text), outcome(Goal, Outputs, Outcome)), Seconds, Finished),
    (   Finished == true
    ->  Reply = answer(Outcome-Text, Seconds)
    ;   Reply = over(Seconds)
    ).
request(prepare(Setup, Goal), done) :-
    term_variables(Setup, Inputs),
    retractall(loop(_, _)),
    assertz((loop(N, Inputs) :- between(1, N, _), \+ program:Goal, fail)),
    call(Setup),
    nb_setval(bench_inputs, Inputs).
request(time(Iterations), seconds(Seconds)) :-
    nb_getval(bench_inputs, Inputs),
    garbage_collect,
    cpu_time(\+ loop(Iterations, Inputs), Total),
    cpu_time(\+ empty_loop(Iterations), Overhead),
    Seconds is max(Total - Overhead, Total / 10).
request(first_calls(Goals), answer(Outcomes, Seconds)) :-
    cpu_time(findall(Outcome, ( member(Goal, Goals), outcome(Goal, Goal, Outcome) ), Outcomes), Seconds).
request(use_modules(Files), seconds(Seconds)) :-
    cpu_time(forall(member(File, Files), use_module(File, [])), Seconds).
request(code_size, bytes(Bytes)) :-
    garbage_collect_clauses,
    % Only this level enumerates generated predicates.
    setup_call_cleanup(set_prolog_flag(access_level, system),
                       aggregate_all(sum(Size), clause_size(Size), Bytes),
                       set_prolog_flag(access_level, user)).

empty_loop(N) :- between(1, N, _), \+ nothing, fail.

nothing.

cpu_time(Goal, Seconds) :-
    statistics(process_cputime, Start),
    once(Goal),
    statistics(process_cputime, End),
    Seconds is End - Start.

limited(Limit, Goal, Seconds, Finished) :-
    cpu_time(catch(( call_with_time_limit(Limit, Goal), Finished = true ),
                   time_limit_exceeded,
                   Finished = false),
             Seconds).

outcome(Goal, Outputs, Outcome) :-
    catch(( program:Goal -> Result = true ; Result = false ), error(Formal, _), Result = raised(Formal)),
    (   Result = raised(Formal)
    ->  error_text(Formal, Text),
        Outcome = raised(Text)
    ;   Result == false
    ->  Outcome = failed
    ;   cyclic_term(Outputs)
    ->  Outcome = cyclic
    ;   copy_term(Outputs, Copy, Residue),
        Outcome = succeeded(Copy, Residue)
    ).

% top/0 binds nothing, so answers are compared on the first goal under it that does.
unfolded(Goal, Unfolded) :-
    atom(Goal),
    predicate_property(program:Goal, number_of_clauses(1)),
    \+ predicate_property(program:Goal, imported_from(_)),
    \+ predicate_property(program:Goal, system),
    clause(program:Goal, Body),
    !,
    unfolded(Body, Unfolded).
unfolded(Goal, Goal).

% Every module counts, wherever a variant puts its code.
clause_size(Size) :-
    current_module(Module),
    current_predicate(_, Module:Head),
    \+ predicate_property(Module:Head, imported_from(_)),
    predicate_property(Module:Head, number_of_clauses(_)),
    nth_clause(Module:Head, _, Clause),
    clause_property(Clause, size(Size)).

load_support(Variant) :-
    (   memberchk(Variant, [file, global, beside])
    ->  use_module(library(safe_unify), [])
    ;   true
    ).

load_program(unchecked, File) :-
    load_files(program:File, []),
    set_prolog_flag(occurs_check, false).
load_program(flag, File) :-
    load_files(program:File, []),
    set_prolog_flag(occurs_check, true).
load_program(Scope, File) :-
    memberchk(Scope, [file, global]),
    Load =.. [load_sound, program:File, [scope(Scope)]],    % other variants lack the pack and its hooks
    call(safe_unify:Load).
load_program(beside, File) :-
    module_property(bench_worker, file(Here)),
    absolute_file_name('less.pl', Example, [relative_to(Here)]),
    load_files(sound:Example, []),
    source_file(Module:main, Example),
    call(Module:main),
    load_program(unchecked, File).
load_program(linearised, File) :-
    linearised_lists,
    while_rewriting(linearised, load_program(unchecked, File)).
load_program(placed(Replacements), File) :-
    load_files(program:Replacements, []),
    forall(( source_file(program:Head, Replacements), functor(Head, Name, Arity) ),
           assertz(replaced(Name/Arity))),
    while_rewriting(placed, load_program(unchecked, File)).

% Provers and type checkers do much of their unifying in member/2 and its kin.
linearised_lists :-
    absolute_file_name(library(lists), File, [file_type(prolog), access(read)]),
    while_rewriting(linearised(File), load_files(File, [if(true), imports([])])).

while_rewriting(Variant, Goal) :-
    setup_call_cleanup(assertz((system:term_expansion(Term, New) :- rewritten(Variant, Term, New)), Hook),
                       Goal,
                       erase(Hook)).

rewritten(linearised(File), Term, Clause) :-
    prolog_load_context(source, File),
    linearise(Term, Clause).
rewritten(linearised, Term, Clause) :-
    prolog_load_context(module, Module),
    module_property(Module, class(user)),
    linearise(Term, Clause).
rewritten(placed, Term, []) :-
    prolog_load_context(module, program),
    defined_by(Term, Indicator),
    replaced(Indicator).

defined_by((Head --> _), Name/Arity) :-
    !,
    functor(Head, Name, Written),
    Arity is Written + 2.
defined_by((Head :- _), Name/Arity) :-
    !,
    functor(Head, Name, Arity).
defined_by(Head, Name/Arity) :-
    functor(Head, Name, Arity).

:- multifile user:message_hook/3.

% Old programs are full of singletons, which would bury the tables.
user:message_hook(_, warning, _) :-
    prolog_load_context(module, program).
