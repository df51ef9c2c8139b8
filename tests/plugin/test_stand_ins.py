"""In the window, algorithms are listed before they are imported. Nobody should be able to tell."""

import importlib

LISTED = ("name", "displayName", "group", "groupId", "tags", "shortDescription")


def described(algorithm):
    parameters = [(each.name(), each.type(), each.description()) for each in algorithm.parameterDefinitions()]
    return parameters, [each.name() for each in algorithm.outputDefinitions()], algorithm.shortHelpString()


def test_a_stand_in_is_listed_as_its_algorithm_and_turns_into_it(plugin):
    module = importlib.import_module("pz90.pz90_qgis.provider")
    lazy, eager = module.Provider(is_lazy=True), module.Provider()
    for provider in (lazy, eager):
        provider.refreshAlgorithms()
    assert len(lazy.algorithms()) == len(eager.algorithms())
    for real in eager.algorithms():
        stand_in = lazy.algorithm(real.name())
        assert [getattr(stand_in, each)() for each in LISTED] == [getattr(real, each)() for each in LISTED]
        assert stand_in.flags() == real.flags()
        assert type(stand_in) is not type(real)
        assert described(stand_in.create()) == described(stand_in) == described(real)
        assert type(stand_in) is type(real)
