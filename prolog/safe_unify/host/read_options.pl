:- module(safe_unify_read_options, [unparsed_quotations/2]).

/** <module> Options of read_term/3 that check/0 does not know

SWI-Prolog 9.2 accepts them but does not declare them, so check/0 rejects a call that spells them
out. This module must never change the system's own declarations.
*/

%!  unparsed_quotations(-Quotations, -Option) is det.
%
%   Option makes read_term/3 return quasi quotations as Quotations, without running their parsers.

unparsed_quotations(Quotations, quasi_quotations(Quotations)).
