:- module(safe_unify_source_messages,
          [ source_problem//1           % +Problem
          ]).
:- set_module(base(system)).

/** <module> Words for what can go wrong in reading a file

A message must never take the user's text for a format.
*/

%!  source_problem(+Problem)// is det.
%
%   Message lines for a problem that the reader met.

source_problem(syntax_error(Message)) -->
    prolog:translate_message(error(syntax_error(Message), _)).
source_problem(bad_clause(Formal)) -->
    [ 'This is no clause. ' ], prolog:translate_message(error(Formal, _)).
source_problem(bad_directive(Formal)) -->
    [ 'This directive is not honoured. ' ], prolog:translate_message(error(Formal, _)).
source_problem(unread_module(Cause)) -->
    source_problem(Cause), [ '. What this module defines counts as unknown' ].
source_problem(undecodable) -->
    [ 'The bytes near this line are not in the expected encoding. Save the file as UTF-8, \c
       or declare its encoding, as in :- encoding(iso_latin_1).' ].
source_problem(carriage_returns) -->
    [ 'Lines end in a lone carriage return, which Prolog does not take for a line end. \c
       Save the file with LF or CRLF.' ].
source_problem(unknown_encoding(Encoding)) -->
    [ 'There is no encoding ~q'-[Encoding] ].
source_problem(unbalanced(if)) -->
    !,
    [ 'The file ends before the :- endif of an :- if' ].
source_problem(unbalanced(Directive)) -->
    [ 'This :- ~w has no :- if'-[Directive] ].
source_problem(includes_itself(Spec)) -->
    [ '~q includes itself'-[Spec] ].
source_problem(missing_file(Spec)) -->
    [ 'Cannot find ~q, so what it defines is unknown. \c
       -p ALIAS=DIRECTORY adds a place to look'-[Spec] ].
source_problem(undecided_condition) -->
    [ 'This condition cannot be decided without running code, so it is read both ways' ].
source_problem(quasi_quotation) -->
    [ 'This quasi quotation cannot be parsed without running code' ].
source_problem(expansion_hook(Hook)) -->
    [ '~q is not run, so the clauses that it would change are read as written, unless \c
       --load is given'-[Hook] ].

:- multifile prolog:error_message//1.

prolog:error_message(syntax_error(Wrapped)) -->
    { nonvar(Wrapped), Wrapped = safe_unify(Problem) },
    source_problem(Problem).
