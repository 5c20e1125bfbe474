"""A claim about a problem shows what was read of it."""

import verify


def test_the_setpoints_of_a_table_and_the_keys_passed_over(tmp_path):
    (tmp_path / "levels.csv").write_text("P\n0\n6\n24\n")
    (tmp_path / "device.toml").write_text('rounding_error = 1\nsets.boiler.file = "levels.csv"')
    (tmp_path / "device.claim.toml").write_text('problem = "device.toml"\nbound = 9')
    run = verify.prove(tmp_path)
    for said in ("\n".join(run.lines()), run.junit(), " ".join(run.to_json()["claims"][0]["read"])):
        assert "0, 6, 24" in said and "rounding_error" in said
