:- module(safe_unify_exception_hook,
          [ exception_hook/1,           % ?Predicate
            add_exception_hook/1        % :Rename
          ]).
:- set_module(base(system)).
:- use_module(predicates).

/** <module> The hook that may replace an error, which has moved in SWI-Prolog 9.1.8

A clause for it makes every exception of the process several times dearer, so it must not be added
before it is needed. Tried on 9.0, 9.2 and 10.1.
*/

:- meta_predicate add_exception_hook(3).

%!  exception_hook(?Predicate) is semidet.

exception_hook(Module:Head) :-
    hook(Module, _, _, _, _, Head).

%!  add_exception_hook(:Rename) is det.
%
%   From now on, an Error thrown in Frame is replaced if call(Rename, Error, Frame, Renamed) succeeds.
%   Only one clause of the hook is used, so this one gives the others their turn.

add_exception_hook(Rename) :-
    hook(Module, Error, Result, Frame, Rest, Head),
    hook(Module, Renamed, Result, Frame, Rest, Others),
    Error = error(_, _),
    head_indicator(Module:Head, Indicator),
    outside_source(( multifile(Indicator), dynamic(Indicator) )),
    asserta((Module:Head :- call(Rename, Error, Frame, Renamed),
                            ( Module:Others -> true ; Result = Renamed ))).

hook(Module, Error, Result, Frame, Catcher-Debug, Head) :-
    (   current_prolog_flag(version, Version),
        Version >= 90108
    ->  Module:Head = prolog:prolog_exception_hook(Error, Result, Frame, Catcher, Debug)
    ;   Module:Head = user:prolog_exception_hook(Error, Result, Frame, Catcher)
    ).
