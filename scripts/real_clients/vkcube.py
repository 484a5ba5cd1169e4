"""vkcube, in an XCB window."""

from real_clients.drivers import Client, Driver, picture_check
from real_clients.pictures import Picture


def tenth_frame(driver: Driver) -> Picture:
    return driver.run_in_window(["vkcube", "--c", "10"])[1]


CLIENT = Client("vkcube", ["vulkan-tools"],
                [picture_check("tenth frame", tenth_frame, is_quick=True)])
