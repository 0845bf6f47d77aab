:- module(safe_unify_expansions,
          [ with_expansions_seen/2,     % :Observer, :Goal
            without_layout_marks/2      % +Marked, -Terms
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(wrappers, [wrap_built_in/3]).

/** <module> Watch the loader expand terms

No hook sees a term after all expansions, so expand_term/4 is wrapped. The wrapper must never
change a result. Tried on 9.0.4, 9.2.9 and 10.1.
*/

:- meta_predicate with_expansions_seen(2, 0).
:- thread_local observer/1.
:- public observe/2.

%!  with_expansions_seen(:Observer, :Goal) is semidet.
%
%   Runs Goal once, and `call(Observer, Term, Expanded)` for each term that it loads.

with_expansions_seen(Observer, Goal) :-
    wrap_built_in(expand_term(Term, _, Expanded, _), Wrapped,
                  ( Wrapped, safe_unify_expansions:observe(Term, Expanded) )),
    setup_call_cleanup(asserta(observer(Observer), Reference), once(Goal), erase(Reference)).

observe(Term, Expanded) :-
    forall(observer(Observer), ignore(call(Observer, Term, Expanded))).

%!  without_layout_marks(+Marked, -Terms) is det.
%
%   An expansion may put a place in front of a clause, in a form that only the loader reads.

without_layout_marks(Marked, Terms) :-
    maplist(unmarked, Marked, Terms).

unmarked('$source_location'(_, _):Inner, Term) => Term = Inner.
unmarked(Plain, Term) => Term = Plain.
