"""prsctl export, import and delete."""
import pytest


@pytest.fixture
def accounts(server, computer, key, backup, make_account):
    """Two accounts of the key "old", which is set up at the server."""
    made = [make_account().register(key) for _ in range(2)]
    computer.setup(key, backup, name="old", service=server.url)
    return made


def export(computer, backup, out="export", **options):
    return computer.prsctl("export", backup=backup, out=out, **options)


def import_(computer, backup, service, source="export", **options):
    return computer.prsctl("import", backup=backup, service=service, **{"in": source}, **options)


def delete(computer, backup, source=None, **options):
    return computer.prsctl("delete", backup=backup, **{"yes": True, "in": source, **options})


@pytest.mark.parametrize("founder_moves", [True, False])
def test_an_account_of_several_devices_moves_and_the_old_service_is_left_with_nothing(
        server, make_server, computer, key, backup, spare, new, accounts, make_key, make_account,
        founder_moves):
    mine = make_account().register(lost := make_key())
    computer.setup(key, spare)
    computer.setup(lost, spare, name="lost")
    first, second = (backup, spare) if founder_moves else (spare, backup)
    there = make_server().url if founder_moves else "there.db"

    assert "of 2 keys and 2 backups" in export(computer, first).stdout
    import_(computer, first, there)
    for each in first, second:
        computer.setup(key, each, service=there)
    assert "the account" not in delete(computer, first, "export", service=server.url).stdout
    assert "the account" in delete(computer, second, "export", service=server.url).stdout
    assert "does not know" in computer.sync(key, service=server.url, status=1).stderr
    server.stop()

    accounts.append(make_account().register(key))
    computer.sync(key)
    computer.recover(backup, "old", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3
    computer.recover(spare, "lost", new_key := make_key())
    assert mine.outcome(new_key) == "recovered"


def test_a_key_retired_after_the_export_stays_retired(
        server, computer, key, backup, new, accounts):
    export(computer, backup)
    computer.recover(backup, "old", new)
    assert "overwrites nothing" in import_(computer, backup, server.url, status=1).stderr
    import_(computer, backup, "there.db")
    for service in server.url, "there.db":
        computer.sync(key, service=service, status=1)
        assert computer.refused_at(key, service=service) == ["backup-1"]


def test_an_import_that_is_killed_at_any_page_is_finished_by_the_next(
        proxy, computer, key, backup, new, accounts):
    def kill_at_page(route):
        if proxy.routes.count("import") == page:
            computer.process.kill()
            return 500, b""

    computer.setup(key, backup, pool=700)
    export(computer, backup)
    proxy.meddle = kill_at_page
    for page in 1, 2, 3:
        proxy.routes.clear()
        import_(computer, backup, proxy.url, status=-9)
    proxy.meddle = lambda route: None
    assert "only partly imported" in computer.sync(key, service=proxy.url, status=1).stderr
    for _ in range(2):
        import_(computer, backup, proxy.url)
    export(computer, backup, "again")
    assert (computer.home / "again").read_bytes() == (computer.home / "export").read_bytes()
    computer.recover(backup, "old", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 2


def test_a_damaged_later_or_foreign_export_is_refused_before_the_pin(
        computer, backup, spare, accounts):
    export(computer, backup)
    good = (computer.home / "export").read_bytes()
    for content, complaint in [
            *((each, "not a whole export") for each in (
                b"", good[:30], good[:-38], good[:-1], good + b"\n", b"\xff" * 9,
                good[:-99] + bytes([good[-99] ^ 1]) + good[-98:])),
            (good.replace(b"export\x01", b"export\x02"), "later version")]:
        (computer.home / "bad").write_bytes(content)
        result = import_(computer, backup, "there.db", "bad", status=1)
        assert complaint in result.stderr and result.prompts == []
    assert "not an export of this" in import_(computer, spare, "there.db", status=1).stderr
    assert sorted(path.name for path in computer.home.iterdir()) == ["bad", "export"]


def test_an_export_is_private_replaces_no_file_and_leaves_none_if_it_fails(
        computer, backup, accounts):
    export(computer, backup)
    assert (computer.home / "export").stat().st_mode & 0o777 == 0o600
    assert "replaces no file" in export(computer, backup, status=2).stderr
    computer.types("backup", b"wrong\n")
    export(computer, backup, "second", status=1)
    assert [path.name for path in computer.home.iterdir()] == ["export"]


def test_deleting_needs_consent_and_the_pin_and_a_key_can_then_start_anew(
        server, computer, make_computer, key, backup, new, accounts):
    delete(computer, backup, yes=False, status=1)
    (guesser := make_computer()).types("backup", b"wrong\n")
    delete(guesser, backup, status=1)
    computer.drill(backup)
    delete(computer, backup)
    assert "does not know this backup" in computer.drill(backup, status=1).stderr
    computer.setup(key, backup, yes=True)
    computer.recover(backup, "old", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 2


def test_shares_move_with_their_roster(server, make_server, computer, key, new, make_account):
    account, there = make_account().register(key), make_server()
    computer.prsctl("shares", key=key, need=2, of=3, out="sheets", pool=4, name="old",
                    service=server.url)
    export(computer, "shares:sheets")
    server.stop()
    for _ in range(2):
        import_(computer, "shares:sheets", there.url)
    assert computer.drill("shares:sheets", service=there.url).would_recover == {"old": 1}
    computer.setup(key, "shares:sheets", service=there.url)
    later = make_account().register(key)
    computer.sync(key)
    computer.recover("shares:sheets", "old", new, service=there.url)
    assert [each.outcome(new) for each in (account, later)] == ["recovered"] * 2
    assert "the account" in delete(computer, "shares:sheets", service=there.url).stdout
    assert "does not know" in computer.sync(new, status=1).stderr
