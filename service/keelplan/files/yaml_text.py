"""YAML in which every scalar stays text until its field gives it a type: `NO` is a name and `007` keeps its zeros."""

import re
from typing import Any, ClassVar

import yaml

from keelplan.domain.base import InputError

_KEPT_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag in _KEPT_TAGS]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> Any:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag not in _KEPT_TAGS:
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
                seen.add(key.value)
        return node


def parse_yaml(text: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if mark is None:
            raise InputError(str(error.problem)) from None
        place = f"line {mark.line + 1}, column {mark.column + 1}"
        raise InputError(f"{place}: {error.problem}{_hint(text, mark.line)}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(str(error).splitlines()[0]) from None


def _hint(text: str, line: int) -> str:
    """A hint about white space that cannot be seen. The parser may only fail on the line after it."""
    near = text.splitlines()[max(line - 1, 0) : line + 1]
    if any("\xa0" in one for one in near):
        return "; there is a no-break space on this line or the one before"
    if any(re.match(r" *\t", one) for one in near):
        return "; indent with spaces, not tabs"
    return ""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_dict(self, data: Any) -> Any:
        """A mapping goes on one line if it holds no list of mappings."""
        flat = not any(isinstance(value, list) and value and isinstance(value[0], dict) for value in data.values())
        return self.represent_mapping("tag:yaml.org,2002:map", data, flow_style=flat)

    def represent_float(self, data: float) -> Any:
        return self.represent_int(int(data)) if data.is_integer() else super().represent_float(data)


_Dumper.add_representer(dict, _Dumper.represent_dict)
_Dumper.add_representer(float, _Dumper.represent_float)


def write_yaml(fields: dict[str, Any]) -> str:
    return yaml.dump(fields, Dumper=_Dumper, sort_keys=False, width=120, allow_unicode=True)
