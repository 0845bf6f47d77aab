:- module(fuzz_state,
          [ reset_state/1, limit_clause_size/1, open_streams/0, close_streams/0, global_values/1, records/1,
            with_flag/2 ]).

/** <module> What a query can change besides its arguments, and what it finds around it */

:- use_module(library(apply)).
:- use_module(library(lists)).

% A listener that looked like the program's would end all fast code, so it passes for the pack's own.
:- set_module(class(library)).
:- set_module(safe_unify_fuzz:base(system)).

:- meta_predicate with_flag(+, 0).
:- public wake/1, refuse_large/3.
:- dynamic restored/3.                  % Module, Head, Generation

% An attribute whose hook unifies, as the hooks of constraint libraries do.
fuzz_attribute:attr_unify_hook(Value, Other) :-
    (   var(Other)
    ->  true
    ;   Value = g(Other)
    ->  write(hooked)
    ;   true
    ).

% A caller wakes what a call has delayed. Binding to an atom needs no check.
wake(Term) :-
    term_variables(Term, Variables),
    include(attvar, Variables, Attributed),
    maplist(bind, Attributed).

bind(Variable) :-
    ignore(Variable = a).

%!  with_flag(+Value, :Goal) is semidet.

with_flag(Value, Goal) :-
    current_prolog_flag(occurs_check, Old),
    setup_call_cleanup(set_prolog_flag(occurs_check, Value), once(Goal), set_prolog_flag(occurs_check, Old)).

%!  reset_state(+Databases) is det.
%
%   Clears what an earlier query left. Databases is a list of Module:Head-InitialClauses.

reset_state(Databases) :-
    forall(member(Predicate-Clauses, Databases), restore(Predicate, Clauses)),
    forall(recorded(fuzz_key, _, Reference), erase(Reference)),
    set_flag(fuzz_count, 0),
    nb_setval(fuzz_closure, same),
    nb_setval(fuzz_copied, g(_)),
    nb_setval('$fuzz_copied', f(X, X)),
    b_setval(fuzz_shared, f(_, _)),
    b_setval('$fuzz_shared', f(_, _)).

% A predicate that no query changes keeps its fast code.
restore(Module:Head, _) :-
    restored(Module, Head, Generation),
    predicate_property(Module:Head, last_modified_generation(Generation)),
    !.
restore(Module:Head, Clauses) :-
    retractall(Module:Head),
    forall(member(Clause, Clauses), assertz(Module:Clause)),
    retractall(restored(Module, Head, _)),
    predicate_property(Module:Head, last_modified_generation(Generation)),
    assertz(restored(Module, Head, Generation)).

%!  limit_clause_size(+Predicate) is det.
%
%   Asserting a large clause for Module:Head throws `too_large`. Facts that feed on facts grow
%   exponentially, and then one built-in outlasts every limit.

limit_clause_size(Module:Head) :-
    functor(Head, Name, Arity),
    prolog_listen(Module:Name/Arity, safe_unify_fuzz:call(fuzz_state:refuse_large(Module))).

% On a predicate with a listener, retractall/1 can stop early; see guard/listeners.pl.
refuse_large(Module, retractall, start(Pattern)) :-
    strip_module(Pattern, _, Head),
    is_most_general_term(Head),
    !,
    forall(retract(Module:(Head :- _)), true).
refuse_large(_, Action, Reference) :-
    (   memberchk(Action, [asserta, assertz]),
        clause_property(Reference, size(Bytes)),
        Bytes > 8000
    ->  throw(too_large)
    ;   true
    ).

%!  global_values(-Values) is det.
%!  records(-Terms) is det.

global_values([A, B, C, D]) :-
    b_getval(fuzz_shared, A),
    b_getval('$fuzz_shared', B),
    nb_getval(fuzz_copied, C),
    nb_getval('$fuzz_copied', D).

records(Terms) :-
    findall(Plain, ( recorded(fuzz_key, Term), copy_term_nat(Term, Plain) ), Terms).

%!  open_streams is det.
%!  close_streams is det.
%
%   The streams that goals name. None leads out of the process.

open_streams :-
    open_string("f(A,g(A)). f(B,B). g(_). a.\nf(C,D).\n", In),
    set_stream(In, alias(fuzz_in)),
    open_null_stream(Out),
    set_stream(Out, alias(fuzz_out)),
    open_string("ab", Text),
    set_stream(Text, alias(fuzz_text)),
    set_input(In),
    nb_setval(fuzz_streams, [In, Out, Text]).

close_streams :-
    set_input(user_input),
    nb_getval(fuzz_streams, Streams),
    forall(( member(Stream, Streams), is_stream(Stream) ), close(Stream)).
